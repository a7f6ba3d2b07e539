import type { Socket } from 'node:net';
import type { ProxyInfo } from '../../../shared/proxy/info.ts';
import { originForm } from '../../../shared/urls.ts';
import type { NetworkResponse, PipelineRequest } from '../messages.ts';
import { toHeaderList } from '../request.ts';
import { networkFailure, timedOut } from './failures.ts';
import type { Dial } from './origin-pool.ts';
import { OriginPool } from './origin-pool.ts';
import { endpointOf } from './proxy/proxy-failed.ts';
import { NO_TRACE } from './proxy/trace.ts';
import { Upstream } from './proxy/upstream.ts';
import type { SocketContext } from './sockets.ts';
import { destroyOn, openTcp, startTls, systemLookup } from './sockets.ts';
import type { TlsOptions } from './tls-profiles.ts';
import { TlsProfiles } from './tls-profiles.ts';

/** Past this many origins, what was learnt of one is forgotten when its last connection closes. */
const MAX_REMEMBERED_ORIGINS = 256;

export interface PoolOptions extends TlsOptions {
  /** Is shown each new connection before a byte is sent on it. An error ends it, and fails its request. */
  refusePeer?: (socket: Socket) => Error | undefined;
}

/** The connections that take one route with one client certificate, and that requests may therefore share. */
export class ConnectionPool {
  readonly upstream: Upstream | undefined;
  readonly #options: PoolOptions;
  readonly #tls: TlsProfiles;
  readonly #origins = new Map<string, OriginPool>();
  readonly #sockets = new Set<Socket>();
  #isClosed = false;

  constructor(proxy: ProxyInfo | null, options: PoolOptions) {
    this.#options = options;
    this.#tls = new TlsProfiles(options);
    this.upstream = proxy
      ? new Upstream(proxy, this.#tls, toHeaderList(options.proxyHeaders ?? []))
      : undefined;
  }

  /** Sends `request` on a connection that ends at its origin, directly or through a tunnel. */
  send(request: PipelineRequest): Promise<NetworkResponse> {
    const { url } = request;
    const pool = this.#poolFor(url, (protocols, attempt) =>
      this.#attempt((context) => this.#openOrigin(url, protocols, context), attempt),
    );
    return pool.send(request, originForm(url));
  }

  /** Sends `request` in absolute form, on a connection that ends at the proxy. */
  forward(request: PipelineRequest, upstream: Upstream): Promise<NetworkResponse> {
    const { url } = request;
    const pool = this.#poolFor(url, (_, attempt) =>
      this.#attempt((context) => upstream.open(endpointOf(url), context), attempt),
    );
    return pool.send(request, url.href);
  }

  /** A connection for the caller alone. It is bare, unless it is for https and has `protocols` to offer over TLS. */
  async tunnel(
    { url, signal, network: { timeoutMs } }: PipelineRequest,
    protocols?: readonly string[],
  ): Promise<Socket> {
    const attempt = new AbortController();
    const timer = setTimeout(() => attempt.abort(timedOut(url, timeoutMs, false)), timeoutMs);
    const giveUp = (): void => attempt.abort(signal?.reason);
    signal?.addEventListener('abort', giveUp);
    try {
      return await this.#attempt((context) => this.#openOrigin(url, protocols, context), attempt);
    } catch (error) {
      throw networkFailure(error, url, false);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.destroy(clientClosed());
  }

  #poolFor(url: URL, dial: Dial): OriginPool {
    const key = url.origin;
    let pool = this.#origins.get(key);
    if (pool === undefined) {
      const onEmpty = (): void => {
        if (this.#origins.size > MAX_REMEMBERED_ORIGINS) this.#origins.delete(key);
      };
      pool = new OriginPool(url, { dial, http2: this.#options.http2 ?? false, onEmpty });
      this.#origins.set(key, pool);
    }
    return pool;
  }

  /** Without `protocols`, the caller speaks TLS itself. */
  async #openOrigin(
    url: URL,
    protocols: readonly string[] | undefined,
    context: SocketContext,
  ): Promise<Socket> {
    const target = endpointOf(url);
    const socket = await (this.upstream?.tunnel(target, context) ?? openTcp(target, context));
    if (url.protocol !== 'https:' || protocols === undefined) return socket;
    return startTls(socket, target.host, { ...this.#tls.target, protocols: [...protocols] }, context);
  }

  async #attempt(
    open: (context: SocketContext) => Promise<Socket>,
    attempt: AbortController,
  ): Promise<Socket> {
    const { lookup = systemLookup, refusePeer } = this.#options;
    const adopt = (socket: Socket): void => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      if (this.#isClosed) attempt.abort(clientClosed());
      destroyOn(attempt.signal, socket);
      socket.once('connect', () => {
        const refusal = refusePeer?.(socket);
        if (refusal !== undefined) attempt.abort(refusal);
      });
    };
    // Why an attempt was ended says more than what its socket then reported.
    return open({ lookup, adopt, trace: NO_TRACE }).finally(() => attempt.signal.throwIfAborted());
  }
}

function clientClosed(): Error {
  return new Error('the client was closed');
}
