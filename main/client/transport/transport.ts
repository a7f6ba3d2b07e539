import type { Socket } from 'node:net';
import { messageOf } from '../../../shared/errors.ts';
import { withoutHeaders } from '../../../shared/headers.ts';
import { ConnectionFailed, RequestTimeout } from '../../../shared/http-errors.ts';
import { hostAndPort, type ProxyInfo } from '../../../shared/proxy/info.ts';
import { drain } from '../body.ts';
import type { PipelineRequest } from '../request.ts';
import { isRepeatable } from '../request-body.ts';
import type { WireResponse } from '../response.ts';
import type { ClientCertificates } from './certificates.ts';
import { dispatch } from './dispatch.ts';
import { Lane, type LaneOptions } from './lane.ts';
import { endpointOf, type Passage, ProxyFailed } from './proxy/proxy-failed.ts';
import { isLoginRefusal, type ProxyLogin } from './proxy/proxy-login.ts';
import type { Router } from './proxy/routing.ts';
import { isForwarded } from './proxy/upstream.ts';
import type { Received } from './receiver.ts';

interface TransportOptions extends LaneOptions {
  certificates: ClientCertificates;
  router: Router;
}

/** The last stage: one request, one response, by its route and over a kept-alive connection. */
export class Transport {
  readonly #options: TransportOptions;
  readonly #lanes = new Map<string, Lane>();

  constructor(options: TransportOptions) {
    this.#options = options;
  }

  async send(request: PipelineRequest): Promise<WireResponse> {
    if (request.dispatcher !== undefined)
      return { ...(await dispatch(request.dispatcher, request)), httpVersion: '1.1' };
    const { proxy } = this.#options.router(request.url);
    if (proxy === null) return this.#sendBy(null, request);
    try {
      return await this.#sendBy(proxy, request);
    } catch (cause) {
      const error = blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url);
      if (!(error instanceof ProxyFailed && this.#options.fallbackToDirect && isRepeatable(request.body)))
        throw error;
      request.note(`The request went directly, because the proxy failed. ${error.problem}`);
      return this.#sendBy(null, request);
    }
  }

  async tunnel(request: PipelineRequest): Promise<Socket> {
    const { proxy } = this.#options.router(request.url);
    try {
      return await this.#laneFor(proxy, request.url).tunnel(request);
    } catch (cause) {
      const error = proxy
        ? blameProxy(cause, { proxy, target: endpointOf(request.url) }, request.url)
        : cause;
      if (!(error instanceof ProxyFailed && this.#options.fallbackToDirect)) throw error;
      return this.#laneFor(null, request.url).tunnel(request);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#lanes.values()].map((lane) => lane.close()));
  }

  async #sendBy(proxy: ProxyInfo | null, request: PipelineRequest): Promise<WireResponse> {
    const lane = this.#laneFor(proxy, request.url);
    const received =
      proxy && lane.upstream && isForwarded(proxy, request.url)
        ? await forward(lane, lane.upstream.login, { proxy, target: endpointOf(request.url) }, request)
        : await dispatch(lane.toOrigins, request);
    return { ...received, httpVersion: lane.httpVersion(request.url) };
  }

  #laneFor(proxy: ProxyInfo | null, url: URL): Lane {
    const certificate = this.#options.certificates.for(url);
    const key = `${certificate?.fingerprint} ${proxy && JSON.stringify(proxy)}`;
    let lane = this.#lanes.get(key);
    if (lane === undefined) {
      lane = new Lane(proxy, { ...this.#options, certificate });
      this.#lanes.set(key, lane);
    }
    return lane;
  }
}

async function forward(
  lane: Lane,
  login: ProxyLogin,
  passage: Passage,
  request: PipelineRequest,
): Promise<Received> {
  const { method, url, body } = request;
  for (let tries = 1; ; tries++) {
    const proof = login.headersFor(method, url.href);
    const headers =
      proof.length > 0
        ? [...withoutHeaders(request.headers, ['proxy-authorization']), ...proof]
        : request.headers;
    const received = await dispatch(lane.toProxy, { ...request, headers }, url.href);
    if (!isLoginRefusal(received)) return received;
    await drain(received.body);
    login.answer(received, tries, passage);
    if (!isRepeatable(body)) {
      throw new ProxyFailed('login-needs-resend', passage, { status: received.status, detail: login.scheme });
    }
  }
}

/** A failure that names the origin would mislead, where only the proxy was spoken to. */
function blameProxy(error: unknown, passage: Passage, url: URL): unknown {
  const proxy = hostAndPort(passage.proxy);
  if (error instanceof RequestTimeout) {
    return error.mayHaveBeenSent
      ? new RequestTimeout(`Through the proxy ${proxy}: ${error.message}`, true)
      : new ProxyFailed('port-silent', passage, { cause: error });
  }
  if (!(error instanceof ConnectionFailed && isForwarded(passage.proxy, url))) return error;
  const message = `The proxy ${proxy} gave no usable response (${messageOf(error.cause)}). Check its type and port with "cachescope test-proxy".`;
  return new ConnectionFailed(message, error.cause, error.mayHaveBeenSent);
}
