import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ProxyInfo, ProxyType } from '../../../shared/proxy/info.ts';
import type { Diagnosis, ProxyTest } from '../../../shared/proxy/test-result.ts';
import type { PipelineRequest, ResponseHead } from '../../client/messages.ts';
import { createRequest } from '../../client/request.ts';
import { atLeast } from '../../client/request-defaults.ts';
import { type ConnectOptions, loadAuthorities } from '../../client/transport/options.ts';
import { exchangeHeads, type RequestHead, statusLine } from '../../client/transport/proxy/http-head.ts';
import { type Endpoint, endpointOf, ProxyFailed } from '../../client/transport/proxy/proxy-failed.ts';
import { isProxyError, refusalOf } from '../../client/transport/proxy/refusals.ts';
import { NO_TRACE, type Trace } from '../../client/transport/proxy/trace.ts';
import { isForwarded, Upstream } from '../../client/transport/proxy/upstream.ts';
import {
  destroyOn,
  openTcp,
  type SocketContext,
  startTls,
  systemLookup,
} from '../../client/transport/sockets.ts';
import { TlsProfiles } from '../../client/transport/tls-profiles.ts';
import { diagnoseError, diagnoseSilence, diagnoseWrongType } from './diagnose.ts';
import { spokenType } from './probe.ts';
import { TestRecorder } from './recorder.ts';

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_TIMEOUT_MS = 10 * 60 * 1000;

/** How long a port may be silent before other protocols are tried on it, and how long those get. */
const PROBE_MS = 1000;

interface TestOptions extends ConnectOptions {
  /** The test ends within this time, whatever the proxy does. */
  timeoutMs?: number;
  signal?: AbortSignal;
  onProgress?: (soFar: ProxyTest) => void;
}

/** Asks for `target` through `proxy`, or directly if that is `null`, with no cache. A failure is a result. */
export async function testProxy(
  proxy: ProxyInfo | null,
  target: string,
  options: TestOptions = {},
): Promise<ProxyTest> {
  options.signal?.throwIfAborted();
  return new TestRun(proxy, createRequest(target), options).run();
}

class TestRun {
  readonly #proxy: ProxyInfo | null;
  readonly #request: PipelineRequest;
  readonly #target: Endpoint;
  readonly #options: TestOptions;
  readonly #timeoutMs: number;
  readonly #tls: TlsProfiles;
  readonly #recorder: TestRecorder;
  /** Aborted when the test ends for any reason, which destroys its sockets. */
  readonly #over = new AbortController();
  #probing: Promise<ProxyType | undefined> | undefined;
  /** The type that probing has found the port to speak. */
  #spoken: ProxyType | undefined;

  constructor(proxy: ProxyInfo | null, request: PipelineRequest, options: TestOptions) {
    this.#proxy = proxy;
    this.#request = request;
    this.#target = endpointOf(request.url);
    this.#options = options;
    this.#timeoutMs = Math.min(
      atLeast(1, 'timeoutMs', options.timeoutMs ?? DEFAULT_TIMEOUT_MS),
      MAX_TIMEOUT_MS,
    );
    this.#tls = new TlsProfiles({ ...options, authorities: loadAuthorities(options) });
    this.#recorder = new TestRecorder(options.onProgress);
    setMaxListeners(0, this.#over.signal);
  }

  async run(): Promise<ProxyTest> {
    try {
      const outcome = await Promise.race([this.#attempt(), this.#watchForWrongType(), this.#deadline()]);
      if ('status' in outcome) return this.#recorder.succeed(outcome);
      this.#recorder.stop();
      return this.#recorder.fail(outcome);
    } finally {
      this.#over.abort();
    }
  }

  async #attempt(): Promise<ResponseHead | Diagnosis> {
    try {
      return await this.#exchange(this.#context(this.#recorder, this.#over.signal));
    } catch (error) {
      this.#recorder.stop();
      const wrongType =
        mayBeWrongType(error) && !this.#over.signal.aborted ? await this.#wrongType() : undefined;
      return wrongType ?? diagnoseError(error, { proxy: this.#proxy, target: this.#target });
    }
  }

  async #exchange(context: SocketContext): Promise<ResponseHead> {
    const { url, headers } = this.#request;
    const [proxy, target, trace] = [this.#proxy, this.#target, context.trace];
    const request: RequestHead = {
      method: 'GET',
      target: url.href,
      headers: [['Host', url.host], ...headers, ['Cache-Control', 'no-cache']],
    };
    const upstream = proxy && new Upstream(proxy, this.#tls);
    let head: ResponseHead;
    if (upstream && isForwarded(proxy, url)) {
      ({ head } = await upstream.ask(request, target, context));
      trace.begin('response');
      if (isProxyError(head)) throw refusalOf(head, { proxy, target }, 'GET');
    } else {
      let socket: Socket = await (upstream?.tunnel(target, context) ?? openTcp(target, context));
      if (url.protocol === 'https:') {
        trace.begin('tls');
        socket = await startTls(socket, target.host, this.#tls.target, context);
      }
      trace.begin('response');
      head = await exchangeHeads(socket, { ...request, target: url.href.slice(url.origin.length) }, trace);
    }
    trace.found(`${url.host} answered ${statusLine(head)}.`);
    return head;
  }

  /** An HTTP proxy waits for ever for the rest of a SOCKS greeting, so silence too is a reason to probe. */
  async #watchForWrongType(): Promise<Diagnosis> {
    for (;;) {
      await sleep(this.#probeMs(), undefined, { signal: this.#over.signal });
      const isStuck =
        !this.#recorder.hasHeardBack && ['proxy-tls', 'handshake'].includes(this.#recorder.step ?? '');
      const wrongType = isStuck ? await this.#wrongType() : undefined;
      if (wrongType && !this.#recorder.hasHeardBack) return wrongType;
    }
  }

  async #wrongType(): Promise<Diagnosis | undefined> {
    const proxy = this.#proxy;
    if (proxy === null) return undefined;
    this.#probing ??= this.#probe(proxy);
    const type = await this.#probing;
    return type && type !== proxy.type ? diagnoseWrongType(type, proxy, this.#target) : undefined;
  }

  async #probe(proxy: ProxyInfo): Promise<ProxyType | undefined> {
    const done = new AbortController();
    const stop = (): void => done.abort();
    const timer = setTimeout(stop, this.#probeMs());
    this.#over.signal.addEventListener('abort', stop);
    this.#spoken = await spokenType(proxy, this.#context(NO_TRACE, done.signal));
    clearTimeout(timer);
    stop();
    return this.#spoken;
  }

  /** Resolves when time is up, and rejects when the caller cancels. */
  async #deadline(): Promise<Diagnosis> {
    const { signal } = this.#options;
    await sleep(this.#timeoutMs, undefined, {
      signal: signal ? AbortSignal.any([signal, this.#over.signal]) : this.#over.signal,
    });
    const isProxyAlive = this.#recorder.hasHeardBack || this.#spoken !== undefined;
    return diagnoseSilence({ proxy: this.#proxy, target: this.#target }, isProxyAlive);
  }

  #probeMs(): number {
    return Math.min(PROBE_MS, this.#timeoutMs / 3);
  }

  #context(trace: Trace, signal: AbortSignal): SocketContext {
    return {
      lookup: this.#options.lookup ?? systemLookup,
      adopt: (socket) => destroyOn(signal, socket),
      trace,
    };
  }
}

function mayBeWrongType(error: unknown): boolean {
  return (
    error instanceof ProxyFailed && (error.diagnosis === 'not-a-proxy' || error.diagnosis === 'tls-failed')
  );
}
