import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo, LookupFunction, Socket } from 'node:net';
import { dirname } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { hostAndPort } from '../../../shared/proxy/info.ts';
import type { Rule } from '../../../shared/rules.ts';
import type { PipelineOptions } from '../../client/pipeline.ts';
import { Pipeline } from '../../client/pipeline.ts';
import { MAX_TIMER_MS } from '../../client/request-defaults.ts';
import { noProxyMatcher } from '../../client/transport/proxy/no-proxy.ts';
import type { Configuration } from '../../settings/configuration.ts';
import { followSettings } from '../../settings/http.ts';
import { openStore } from '../../store/open.ts';
import { SqliteStore } from '../../store/sqlite/store.ts';
import type { LoggedRequest, Store } from '../../store/store.ts';
import type { CertificateAuthority } from '../https/authority.ts';
import { AccessControl, isLoopback } from './access.ts';
import type { ProxyContext, RunOptions } from './context.ts';
import { inspectorPorts } from './inspector-ports.ts';
import { Interceptor } from './interception.ts';
import { relay } from './relay.ts';
import { RepeatedHits } from './repeated-hits.ts';
import { resolveForward, reverseResolver, type TargetResolver } from './targets.ts';
import { declineUpgrade, isWebSocket, tunnel } from './tunnels.ts';

interface LocalProxyOptions {
  /** The cache, which is created if it is missing. */
  location: string;
  settings: Configuration;
  /** 0 takes any free port. */
  port: number;
  /** Any address but loopback needs `password`. @default '127.0.0.1' */
  host?: string;
  password?: string;
  /** Makes it a reverse proxy for this URL. */
  origin?: string;
  /** Follow the rules for a cache that serves several users. @default false */
  shared?: boolean;
  /** With it, https is read and cached. Clients have to trust it. */
  authority?: CertificateAuthority;
  run?: RunOptions;
  /** Ports of this computer to keep away from, besides those of the inspectors in the home folder. */
  forbiddenPorts?: () => number[];
  now?: () => number;
  lookup?: LookupFunction;
}

export interface LocalProxy {
  url: string;
  port: number;
  store: Store;
  /** How many it has accepted. */
  connections(): number;
  /** Ends the requests and tunnels under way. */
  stop(): Promise<void>;
  /** Stops, and closes the cache. */
  close(): Promise<void>;
}

const SERVER_OPTIONS = {
  maxHeaderSize: 64 * 1024,
  headersTimeout: 60_000,
  keepAliveTimeout: 60_000,
  // An upload may take as long as it keeps moving.
  requestTimeout: 0,
  shouldUpgradeCallback: isWebSocket,
};

const ANY_URL: Rule = { pattern: '*', mode: 'default' };

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE:
    'the port is in use. Stop the program that has it, or choose another port (0 takes any free one)',
  EACCES: 'the port needs privileges. Choose one above 1023',
  EADDRNOTAVAIL: 'this computer has no such address. Choose one of its own',
};

export async function startLocalProxy(options: LocalProxyOptions): Promise<LocalProxy> {
  const { host = '127.0.0.1', origin } = options;
  if (!isLoopback(host) && !options.password) {
    throw new CachescopeError(
      'INVALID_INPUT',
      `Other computers could use a proxy on "${host}", and read its cache. Give it a password, or listen on 127.0.0.1.`,
    );
  }
  const locate = origin === undefined ? resolveForward : reverseResolver(origin);
  const server = createServer(SERVER_OPTIONS);
  const address = await listen(server, host, options.port);
  try {
    const context = openContext(options, address, locate);
    const stop = serve(server, context, options.authority);
    const close = (): Promise<void> => stop().then(() => context.store.close());
    const { port } = address;
    let accepted = 0;
    server.on('connection', () => accepted++);
    return {
      url: `http://${hostAndPort({ host: address.address, port })}`,
      port,
      store: context.store,
      connections: () => accepted,
      stop,
      close,
    };
  } catch (error) {
    server.close();
    throw error;
  }
}

async function listen(server: Server, host: string, port: number): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (cause) {
    const problem = LISTEN_PROBLEMS[codeOf(cause) ?? ''] ?? messageOf(cause);
    const message = `Cannot listen on ${hostAndPort({ host, port })}: ${problem}.`;
    throw new CachescopeError('INVALID_INPUT', message, { cause });
  }
}

function openContext(options: LocalProxyOptions, address: AddressInfo, locate: TargetResolver): ProxyContext {
  const { settings, password, lookup, run, now = Date.now } = options;
  const scope = options.shared ? 'shared' : 'private';
  const isReverse = options.origin !== undefined;
  const forbiddenPorts = (): number[] => [
    ...inspectorPorts(dirname(settings.path)),
    ...(options.forbiddenPorts?.() ?? []),
  ];
  const access = new AccessControl({ address, isReverse, password, forbiddenPorts });
  const store = openStore(options.location, () => settings.limits());
  const log = (record: LoggedRequest): void => {
    record.run = run?.id;
    store.logTraffic?.(record);
    run?.onTraffic(record);
  };
  try {
    const pipeline = new Pipeline(
      followSettings(settings, {
        ...(run && pipelineOptionsOf(run, settings)),
        logTraffic: log,
        store,
        shared: options.shared,
        now,
        lookup,
        via: 'proxy',
        followRedirects: false,
        optimisticConcurrencyMethods: [],
        staleWhenUnreachable: true,
        refusePeer: access.refusePeer,
      }),
    );
    const passesThrough = passThroughTest(settings);
    return {
      pipeline,
      store,
      settings,
      access,
      locate,
      tunnels: new WeakMap(),
      passesThrough,
      run,
      isReverse,
      scope,
      now,
      log,
    };
  } catch (error) {
    void store.close();
    throw error;
  }
}

function passThroughTest(settings: Configuration): (url: URL) => boolean {
  let known: { hosts: string[]; entryFor: ReturnType<typeof noProxyMatcher> } | undefined;
  return (url) => {
    const hosts = settings.get('PASS_THROUGH_HOSTS');
    if (known?.hosts !== hosts) known = { hosts, entryFor: noProxyMatcher(hosts.join(',')) };
    return hosts.length > 0 && known.entryFor(url) !== undefined;
  };
}

function pipelineOptionsOf(
  { ignoreParams, ignoreCookies, trusted }: RunOptions,
  settings: Configuration,
): PipelineOptions {
  let authorities: { own: string | undefined; all: string[] } | undefined;
  const widened = (rule: Rule): Rule => ({
    ...rule,
    ignoreParams: [...(rule.ignoreParams ?? []), ...ignoreParams],
    ignoreCookies: [...(rule.ignoreCookies ?? []), ...ignoreCookies],
  });
  return {
    // The program gives up when it sees fit. A long poll or an event stream may be silent for hours.
    timeoutMs: settings.isSet('TIMEOUT') ? undefined : MAX_TIMER_MS,
    rules:
      ignoreParams.length + ignoreCookies.length === 0
        ? undefined
        : () => [...settings.get('RULES'), ANY_URL].map(widened),
    defersTrust: true,
    extraCaCerts() {
      const own = settings.extraCaCerts();
      // The same list each time, since a new one makes new connections.
      if (authorities === undefined || authorities.own !== own)
        authorities = { own, all: own ? [own, ...trusted] : trusted };
      return authorities.all;
    },
  };
}

/** Answers the server's clients, and gives the function that stops it all. */
function serve(
  server: Server,
  context: ProxyContext,
  authority: CertificateAuthority | undefined,
): () => Promise<void> {
  // Node's own list leaves out the connections that have become tunnels.
  const sockets = new Set<Socket>();
  const underWay = new Set<Promise<void>>();
  const track = (work: Promise<void>): void => {
    underWay.add(work);
    void work.then(() => underWay.delete(work));
  };
  // Only a SQLite store can say without waiting that an entry is unchanged.
  const repeatedHits =
    context.store instanceof SqliteStore ? new RepeatedHits(context, context.store) : undefined;
  const interceptor = authority && new Interceptor(context, server, authority);
  const intercept = interceptor?.intercept.bind(interceptor);
  server.maxHeadersCount = 0;
  server
    .on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))))
    .on('request', (request, response) => {
      const inFull = (): void => track(relay(context, request, response, repeatedHits));
      if (repeatedHits === undefined) inFull();
      else repeatedHits.answer(request, response, inFull);
    })
    .on('connect', (request, _, early) => track(tunnel(context, request, early, intercept)))
    .on('upgrade', (request, _, early) => {
      if (isWebSocket(request)) track(tunnel(context, request, early));
      else declineUpgrade(server, request, early);
    });

  const stop = async (): Promise<void> => {
    const closed = once(server.close(), 'close');
    for (const socket of sockets) socket.destroy();
    await Promise.all([closed, context.pipeline.close(), ...underWay]);
  };
  let stopped: Promise<void> | undefined;
  return () => (stopped ??= stop());
}
