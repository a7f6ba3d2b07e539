import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { ConnectionFailed, RequestTimeout } from '../../../shared/http-errors.ts';
import { hostAndPort, type ProxyInfo } from '../../../shared/proxy/info.ts';
import { isIdempotent } from '../../policy/unsafe-methods.ts';
import { drain } from '../body.ts';
import type { NetworkResponse, PipelineRequest } from '../messages.ts';
import { withTimeSpent } from '../messages.ts';
import { isRepeatable } from '../request-body.ts';
import type { Live } from '../request-defaults.ts';
import { current } from '../request-defaults.ts';
import type { ClientCertificates } from './certificates.ts';
import { Exchange } from './exchange.ts';
import { ConnectionClosed } from './failures.ts';
import { ConnectionPool, type PoolOptions } from './pool.ts';
import { endpointOf, ProxyFailed, type ProxyHop } from './proxy/proxy-failed.ts';
import { isLoginRefusal } from './proxy/proxy-login.ts';
import type { Router } from './proxy/routing.ts';
import type { Upstream } from './proxy/upstream.ts';
import { isForwarded } from './proxy/upstream.ts';
import { sendThrough } from './undici-dispatcher.ts';
import { lengthToSend } from './upload.ts';

interface TransportOptions extends PoolOptions {
  certificates: ClientCertificates;
  router: Router;
  fallbackToDirect?: Live<boolean | undefined>;
}

/** The last stage: one request, one response, by its route and over a kept-alive connection. */
export class Transport {
  readonly #options: TransportOptions;
  readonly #pools = new Map<string, ConnectionPool>();

  constructor(options: TransportOptions) {
    this.#options = options;
  }

  async send(request: PipelineRequest): Promise<NetworkResponse> {
    if (request.method === 'CONNECT')
      throw new CachescopeError(
        'INVALID_INPUT',
        'CONNECT is for proxies. To go through one, give the proxy option.',
      );
    if (request.network.dispatcher !== undefined) return dispatch(request.network.dispatcher, request);
    const { proxy } = this.#options.router(request.url);
    if (proxy === null) return this.#sendBy(null, request);
    const startedMs = performance.now();
    try {
      return await this.#sendBy(proxy, request);
    } catch (cause) {
      const error = blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url);
      const problem = current(this.#options.fallbackToDirect) && reasonToGoDirect(error, proxy, request);
      if (!problem) throw error;
      request.note(`The request went directly, because the proxy failed. ${problem}`);
      return this.#sendBy(
        null,
        withTimeSpent(request, request.network.spentMs + performance.now() - startedMs),
      );
    }
  }

  async tunnel(request: PipelineRequest, protocols?: readonly string[]): Promise<Socket> {
    const { proxy } = this.#options.router(request.url);
    try {
      return await this.#poolFor(proxy, request.url).tunnel(request, protocols);
    } catch (cause) {
      const error = proxy
        ? blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url)
        : cause;
      if (!(error instanceof ProxyFailed && current(this.#options.fallbackToDirect))) throw error;
      return this.#poolFor(null, request.url).tunnel(request, protocols);
    }
  }

  close(): void {
    for (const pool of this.#pools.values()) pool.close();
  }

  #sendBy(proxy: ProxyInfo | null, request: PipelineRequest): Promise<NetworkResponse> {
    const pool = this.#poolFor(proxy, request.url);
    return proxy && pool.upstream && isForwarded(proxy, request.url)
      ? forward(pool, pool.upstream, { proxy, target: endpointOf(request.url) }, request)
      : pool.send(request);
  }

  #poolFor(proxy: ProxyInfo | null, url: URL): ConnectionPool {
    const certificate = this.#options.certificates.for(url);
    const key = `${certificate?.fingerprint} ${proxy && JSON.stringify(proxy)}`;
    let pool = this.#pools.get(key);
    if (pool === undefined) {
      pool = new ConnectionPool(proxy, { ...this.#options, certificate });
      this.#pools.set(key, pool);
    }
    return pool;
  }
}

function dispatch(
  dispatcher: Pick<Dispatcher, 'dispatch'>,
  request: PipelineRequest,
): Promise<NetworkResponse> {
  const length = lengthToSend(request);
  const exchange = new Exchange(request);
  try {
    sendThrough(dispatcher, exchange, length);
  } catch (error) {
    exchange.fail(error);
  }
  return exchange.response;
}

async function forward(
  pool: ConnectionPool,
  upstream: Upstream,
  hop: ProxyHop,
  request: PipelineRequest,
): Promise<NetworkResponse> {
  const { method, url, body } = request;
  const { login } = upstream;
  for (let tries = 1; ; tries++) {
    const headers = upstream.withOwnHeaders({ method, target: url.href, headers: request.headers });
    const received = await pool.forward({ ...request, headers }, upstream);
    if (!isLoginRefusal(received)) return received;
    await drain(received.body);
    login.answer(received, tries, hop);
    if (!isRepeatable(body)) {
      throw new ProxyFailed('login-needs-resend', hop, { status: received.status, detail: login.scheme });
    }
  }
}

/** A failure that names the origin would mislead, where only the proxy was spoken to. */
function blameProxy(error: unknown, hop: ProxyHop, url: URL): unknown {
  const proxy = hostAndPort(hop.proxy);
  if (error instanceof RequestTimeout) {
    return error.mayHaveBeenSent
      ? new RequestTimeout(`Through the proxy ${proxy}: ${error.message}`, true)
      : new ProxyFailed('port-silent', hop, { cause: error });
  }
  if (!(error instanceof ConnectionFailed && isForwarded(hop.proxy, url))) return error;
  const message = `The proxy ${proxy} gave no usable response (${messageOf(error.cause)}). Check its type and port with "cachescope test-proxy".`;
  return new ConnectionFailed(message, error.cause, error.mayHaveBeenSent);
}

/** What the proxy did wrong, if the request may then be sent without it. */
function reasonToGoDirect(error: unknown, proxy: ProxyInfo, request: PipelineRequest): string | undefined {
  if (!isRepeatable(request.body)) return undefined;
  if (error instanceof ProxyFailed) return error.problem;
  // The proxy has had the request, and may have passed it on.
  if (!isForwarded(proxy, request.url) || !isIdempotent(request.method)) return undefined;
  if (error instanceof RequestTimeout) return `${hostAndPort(proxy)} gave no answer in time.`;
  if (!(error instanceof ConnectionFailed)) return undefined;
  // A kept-alive connection that was dropped says nothing of the proxy, and the request is tried again.
  const isStale =
    error.cause instanceof ConnectionClosed && error.cause.when === 'reused' && request.network.retries > 1;
  return isStale ? undefined : `${hostAndPort(proxy)} gave no usable response: ${messageOf(error.cause)}.`;
}
