import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { codeOf } from '../../../shared/errors.ts';
import { ConnectionFailed, TlsFailed } from '../../../shared/http-errors.ts';
import { discard } from '../body.ts';
import type { NetworkResponse, PipelineRequest } from '../messages.ts';
import { withTimeSpent } from '../messages.ts';
import { isRepeatable } from '../request-body.ts';
import { Exchange } from './exchange.ts';
import { ConnectionClosed, NotProcessed } from './failures.ts';
import { asksFirst, Http1Connection } from './http1/connection.ts';
import { Http2Connection } from './http2-connection.ts';
import { lengthToSend } from './upload.ts';

/** Opens a connection to the origin. `protocols` are offered by ALPN, if it is https. */
export type Dial = (protocols: readonly string[], attempt: AbortController) => Promise<Socket>;

type Connection = Http1Connection | Http2Connection;

const HTTP1 = ['http/1.1'];
const EITHER = ['h2', 'http/1.1'];
/** How often a request is sent while the server says that it has not processed it. */
const MAX_REFUSALS = 10;

/** The connections to one origin, and what has been learnt of the protocols that it speaks. */
export class OriginPool {
  readonly #url: URL;
  readonly #dial: Dial;
  readonly #onEmpty: () => void;
  #preference: 'http/1.1' | 'h2' | 'only-h2';
  /** The most recently used is last. */
  readonly #idle: Http1Connection[] = [];
  #http2: Http2Connection | undefined;
  /** A handshake that may give an HTTP/2 connection for all to share. */
  #handshake: Promise<unknown> | undefined;
  /** Whether the last handshake left open which protocol the server speaks. */
  #isUnconfirmed = false;
  #socketCount = 0;

  /** `onEmpty` is called when its last connection has closed. */
  constructor(url: URL, { dial, http2, onEmpty }: { dial: Dial; http2: boolean; onEmpty: () => void }) {
    this.#url = url;
    this.#dial = dial;
    this.#onEmpty = onEmpty;
    this.#preference = http2 && url.protocol === 'https:' ? 'h2' : 'http/1.1';
  }

  /** Sends `request` again only where it is certain that the server has not acted on it. */
  async send(first: PipelineRequest, target: string): Promise<NetworkResponse> {
    const length = lengthToSend(first);
    const startedMs = performance.now();
    let request = first;
    for (let tries = 1; ; tries++) {
      try {
        const response = await this.#exchange(request, target, length);
        const mustNotAsk = response.status === 417 && asksFirst(request.network, request.headers, length);
        if (!mustNotAsk || !isRepeatable(request.body)) return response;
        discard(response.body);
        request = { ...request, network: { ...request.network, mayExpect: false } };
      } catch (error) {
        const cause = error instanceof ConnectionFailed ? error.cause : undefined;
        // The server has probably dropped the others as well, which have been idle for longer.
        if (cause instanceof ConnectionClosed && cause.when === 'reused') this.#idle.length = 0;
        const isUnprocessed = cause instanceof NotProcessed || (await this.#turnsOutHttp2(cause, request));
        if (!isUnprocessed || !isRepeatable(request.body) || tries >= MAX_REFUSALS) throw error;
      }
      request = withTimeSpent(request, first.network.spentMs + performance.now() - startedMs);
    }
  }

  #exchange(request: PipelineRequest, target: string, length: number | undefined): Promise<NetworkResponse> {
    const exchange = new Exchange(request);
    // HTTP/2 may refuse a request that is under way, and a stream could not be sent again.
    const mayUseHttp2 = isRepeatable(request.body);
    const carry = async (): Promise<void> => {
      const connection = this.#ready(mayUseHttp2) ?? (await this.#connect(exchange, mayUseHttp2));
      connection.send(exchange, target, length);
    };
    carry().catch((error: unknown) => exchange.fail(error));
    return exchange.response;
  }

  #wantsHttp2(mayUseHttp2: boolean): boolean {
    return this.#preference === 'only-h2' || (this.#preference === 'h2' && mayUseHttp2);
  }

  #ready(mayUseHttp2: boolean): Connection | undefined {
    if (this.#wantsHttp2(mayUseHttp2)) return this.#http2?.isUsable ? this.#http2 : undefined;
    for (let connection = this.#idle.pop(); connection; connection = this.#idle.pop()) {
      if (connection.isUsable) return connection;
    }
    return undefined;
  }

  async #connect(exchange: Exchange, mayUseHttp2: boolean): Promise<Connection> {
    const attempt = new AbortController();
    exchange.connecting(attempt);
    if (this.#wantsHttp2(mayUseHttp2) && this.#handshake) {
      await this.#handshake;
      attempt.signal.throwIfAborted();
      const shared = this.#ready(mayUseHttp2);
      if (shared) return shared;
    }
    if (!this.#wantsHttp2(mayUseHttp2)) {
      try {
        return await this.#open(HTTP1, attempt);
      } catch (error) {
        if (!(error instanceof TlsFailed && /NO_APPLICATION_PROTOCOL/.test(codeOf(error.cause) ?? '')))
          throw error;
        this.#preference = 'only-h2';
        return this.#ready(true) ?? this.#connect(exchange, true);
      }
    }
    const opening = this.#open(EITHER, attempt);
    const forget = (): void => {
      this.#handshake = undefined;
    };
    this.#handshake = opening.then(forget, forget);
    return opening;
  }

  async #open(protocols: readonly string[], attempt: AbortController): Promise<Connection> {
    this.#socketCount++;
    const release = (): void => {
      if (--this.#socketCount === 0) this.#onEmpty();
    };
    const socket = await this.#dial(protocols, attempt).catch((error: unknown) => {
      release();
      throw error;
    });
    socket.once('close', release);
    this.#isUnconfirmed = protocols === HTTP1 && protocolOf(socket) === false;
    if (protocolOf(socket) === 'h2') {
      this.#http2 = new Http2Connection(this.#url.origin, socket, () => {
        this.#preference = 'http/1.1';
      });
      return this.#http2;
    }
    if (protocols === EITHER) this.#preference = 'http/1.1';
    const connection: Http1Connection = new Http1Connection(socket, () => this.#idle.push(connection));
    return connection;
  }

  /** Some servers of HTTP/2 alone finish the handshake without agreeing to HTTP/1.1, and then hang up. */
  async #turnsOutHttp2(cause: unknown, { network, signal }: PipelineRequest): Promise<boolean> {
    if (!(cause instanceof ConnectionClosed && cause.when === 'unanswered' && this.#isUnconfirmed))
      return false;
    const attempt = new AbortController();
    const giveUp = (): void => attempt.abort(new Error('it was given up'));
    const timer = setTimeout(giveUp, Math.min(network.timeoutMs, network.deadlineMs));
    signal?.addEventListener('abort', giveUp);
    const socket = await this.#dial(EITHER, attempt).catch(() => undefined);
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
    const isHttp2 = protocolOf(socket) === 'h2';
    socket?.destroy();
    if (isHttp2) this.#preference = 'only-h2';
    return isHttp2;
  }
}

/** What ALPN settled on, or `false` if it settled nothing. */
function protocolOf(socket: Socket | undefined): string | false | null {
  return socket instanceof TLSSocket ? socket.alpnProtocol : null;
}
