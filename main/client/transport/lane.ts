import type { Socket } from 'node:net';
import { Agent, type buildConnector } from 'undici';
import type { ProxyInfo } from '../../../shared/proxy/info.ts';
import { endpointOf } from '../../proxy/upstream/proxy-failed.ts';
import { NO_TRACE } from '../../proxy/upstream/trace.ts';
import { Upstream } from '../../proxy/upstream/upstream.ts';
import { systemLookup } from './lookup.ts';
import { destroyOn, openTcp, type SocketContext, startTls } from './sockets.ts';
import { type TlsOptions, TlsProfiles } from './tls-profiles.ts';

const MAX_HEADER_BYTES = 64 * 1024;

/** Requests keep their own time. This only frees a connection that all of them have given up on. */
const ABANDON_AFTER_MS = 5 * 60 * 1000;

/** The connections that take one route with one client certificate, and that requests may therefore share. */
export class Lane {
  /** Its connections end at the origin, directly or through a tunnel. */
  readonly toOrigins: Agent;
  /** Its connections end at the proxy, whatever origin a request names. */
  readonly toProxy: Agent;
  readonly upstream: Upstream | undefined;
  readonly #options: TlsOptions;
  readonly #tls: TlsProfiles;
  readonly #opening = new Set<AbortController>();
  readonly #http2Hosts = new Set<string>();

  constructor(proxy: ProxyInfo | null, options: TlsOptions) {
    this.#options = options;
    this.#tls = new TlsProfiles(options);
    const upstream = proxy ? new Upstream(proxy, this.#tls) : undefined;
    this.upstream = upstream;
    this.toOrigins = this.#agent((origin, context) => this.#openOrigin(origin, context));
    this.toProxy = upstream
      ? this.#agent((origin, context) => upstream.open(endpointOf(origin), context))
      : this.toOrigins;
  }

  /** undici does not say which version a response came in, so this goes by what the host last agreed to. */
  httpVersion(url: URL): string {
    return url.protocol === 'https:' && this.#http2Hosts.has(url.host) ? '2' : '1.1';
  }

  async close(): Promise<void> {
    for (const attempt of this.#opening) attempt.abort(new Error('the client was closed'));
    await Promise.all([this.toOrigins.destroy(), this.toProxy.destroy()]);
  }

  async #openOrigin(origin: buildConnector.Options, context: SocketContext): Promise<Socket> {
    const target = endpointOf(origin);
    const socket = await (this.upstream?.tunnel(target, context) ?? openTcp(target, context));
    if (origin.protocol !== 'https:') return socket;
    const secured = await startTls(socket, target.host, this.#tls.target, context);
    const { host = origin.hostname } = origin;
    if (secured.alpnProtocol === 'h2') this.#http2Hosts.add(host);
    else this.#http2Hosts.delete(host);
    return secured;
  }

  #agent(open: (origin: buildConnector.Options, context: SocketContext) => Promise<Socket>): Agent {
    const connect: buildConnector.connector = (origin, callback) => {
      this.#attempt((context) => open(origin, context)).then(
        (socket) => callback(null, socket),
        (error: Error) => callback(error, null),
      );
    };
    return new Agent({ connect, maxHeaderSize: MAX_HEADER_BYTES, allowH2: true });
  }

  /** A connection that is still opening keeps no process alive: the request that waits for it does. */
  async #attempt(open: (context: SocketContext) => Promise<Socket>): Promise<Socket> {
    const attempt = new AbortController();
    const timer = setTimeout(
      () => attempt.abort(new Error('the connection timed out')),
      ABANDON_AFTER_MS,
    ).unref();
    this.#opening.add(attempt);
    try {
      const { lookup = systemLookup } = this.#options;
      return (
        await open({ lookup, adopt: (socket) => destroyOn(attempt.signal, socket.unref()), trace: NO_TRACE })
      ).ref();
    } finally {
      clearTimeout(timer);
      this.#opening.delete(attempt);
    }
  }
}
