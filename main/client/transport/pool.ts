import type { Socket } from 'node:net';
import { Agent, type buildConnector } from 'undici';
import type { ProxyInfo } from '../../../shared/proxy/info.ts';
import type { PipelineRequest } from '../messages.ts';
import { networkFailure, timedOut } from './failures.ts';
import { endpointOf } from './proxy/proxy-failed.ts';
import { NO_TRACE } from './proxy/trace.ts';
import { Upstream } from './proxy/upstream.ts';
import { destroyOn, openTcp, type SocketContext, startTls, systemLookup } from './sockets.ts';
import { type TlsOptions, TlsProfiles } from './tls-profiles.ts';

const MAX_HEADER_BYTES = 64 * 1024;

/** Requests keep their own time. This only frees a connection that all of them have given up on. */
const ABANDON_AFTER_MS = 5 * 60 * 1000;

export interface PoolOptions extends TlsOptions {
  /** Is shown each new connection before a byte is sent on it. An error ends it, and fails its request. */
  refusePeer?: (socket: Socket) => Error | undefined;
}

/** The connections that take one route with one client certificate, and that requests may therefore share. */
export class ConnectionPool {
  /** Its connections end at the origin, directly or through a tunnel. */
  readonly toOrigins: Agent;
  /** Its connections end at the proxy, whatever origin a request names. */
  readonly toProxy: Agent;
  readonly upstream: Upstream | undefined;
  readonly #options: PoolOptions;
  readonly #tls: TlsProfiles;
  readonly #opening = new Set<AbortController>();
  readonly #http2Hosts = new Set<string>();

  constructor(proxy: ProxyInfo | null, options: PoolOptions) {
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

  /** A connection for the caller alone. That of a CONNECT is bare, and any other is ready for HTTP/1.1. */
  async tunnel({ method, url, signal, network: { timeoutMs } }: PipelineRequest): Promise<Socket> {
    const target = endpointOf(url);
    const open = async (context: SocketContext): Promise<Socket> => {
      const socket = await (this.upstream?.tunnel(target, context) ?? openTcp(target, context));
      if (method === 'CONNECT' || url.protocol !== 'https:') return socket;
      return startTls(socket, target.host, { ...this.#tls.target, protocols: ['http/1.1'] }, context);
    };
    const attempt = new AbortController();
    const timer = setTimeout(() => attempt.abort(timedOut(url, timeoutMs, false)), timeoutMs);
    const giveUp = (): void => attempt.abort(signal?.reason);
    signal?.addEventListener('abort', giveUp);
    try {
      return await this.#attempt(open, attempt);
    } catch (error) {
      throw networkFailure(error, url, false);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    }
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
  async #attempt(
    open: (context: SocketContext) => Promise<Socket>,
    attempt = new AbortController(),
  ): Promise<Socket> {
    const timer = setTimeout(
      () => attempt.abort(new Error('the connection timed out')),
      ABANDON_AFTER_MS,
    ).unref();
    this.#opening.add(attempt);
    try {
      const { lookup = systemLookup, refusePeer } = this.#options;
      const adopt = (socket: Socket): void => {
        destroyOn(attempt.signal, socket.unref());
        socket.once('connect', () => {
          const refusal = refusePeer?.(socket);
          if (refusal !== undefined) attempt.abort(refusal);
        });
      };
      // Why an attempt was ended says more than what its socket then reported.
      const opening = open({ lookup, adopt, trace: NO_TRACE });
      return (await opening.finally(() => attempt.signal.throwIfAborted())).ref();
    } finally {
      clearTimeout(timer);
      this.#opening.delete(attempt);
    }
  }
}
