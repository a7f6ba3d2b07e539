import type { Socket } from 'node:net';
import { messageOf } from '../../../shared/errors.ts';
import { withoutHeaders } from '../../../shared/headers.ts';
import { ConnectionFailed, RequestTimeout } from '../../../shared/http-errors.ts';
import { hostAndPort, type ProxyInfo } from '../../../shared/proxy/info.ts';
import { drain } from '../body.ts';
import type { NetworkResponse, PipelineRequest } from '../messages.ts';
import { isRepeatable } from '../request-body.ts';
import type { Live } from '../request-defaults.ts';
import { current } from '../request-defaults.ts';
import type { ClientCertificates } from './certificates.ts';
import { dispatch } from './dispatch.ts';
import { ConnectionPool, type PoolOptions } from './pool.ts';
import { endpointOf, ProxyFailed, type ProxyHop } from './proxy/proxy-failed.ts';
import { isLoginRefusal, type ProxyLogin } from './proxy/proxy-login.ts';
import type { Router } from './proxy/routing.ts';
import { isForwarded } from './proxy/upstream.ts';
import type { Received } from './receiver.ts';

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
    if (request.network.dispatcher !== undefined)
      return { ...(await dispatch(request.network.dispatcher, request)), httpVersion: '1.1' };
    const { proxy } = this.#options.router(request.url);
    if (proxy === null) return this.#sendBy(null, request);
    try {
      return await this.#sendBy(proxy, request);
    } catch (cause) {
      const error = blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url);
      if (
        !(
          error instanceof ProxyFailed &&
          current(this.#options.fallbackToDirect) &&
          isRepeatable(request.body)
        )
      )
        throw error;
      request.note(`The request went directly, because the proxy failed. ${error.problem}`);
      return this.#sendBy(null, request);
    }
  }

  async tunnel(request: PipelineRequest): Promise<Socket> {
    const { proxy } = this.#options.router(request.url);
    try {
      return await this.#poolFor(proxy, request.url).tunnel(request);
    } catch (cause) {
      const error = proxy
        ? blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url)
        : cause;
      if (!(error instanceof ProxyFailed && current(this.#options.fallbackToDirect))) throw error;
      return this.#poolFor(null, request.url).tunnel(request);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.close()));
  }

  async #sendBy(proxy: ProxyInfo | null, request: PipelineRequest): Promise<NetworkResponse> {
    const pool = this.#poolFor(proxy, request.url);
    const received =
      proxy && pool.upstream && isForwarded(proxy, request.url)
        ? await forward(pool, pool.upstream.login, { proxy, target: endpointOf(request.url) }, request)
        : await dispatch(pool.toOrigins, request);
    return { ...received, httpVersion: pool.httpVersion(request.url) };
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

async function forward(
  pool: ConnectionPool,
  login: ProxyLogin,
  hop: ProxyHop,
  request: PipelineRequest,
): Promise<Received> {
  const { method, url, body } = request;
  for (let tries = 1; ; tries++) {
    const proof = login.headersFor(method, url.href);
    const headers =
      proof.length > 0
        ? [...withoutHeaders(request.headers, ['proxy-authorization']), ...proof]
        : request.headers;
    const received = await dispatch(pool.toProxy, { ...request, headers }, url.href);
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
