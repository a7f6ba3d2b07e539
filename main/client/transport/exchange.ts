import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import { firstHeader } from '../../../shared/headers.ts';
import { hasContent } from '../../policy/statuses.ts';
import { joined } from '../../store/store.ts';
import type { NetworkResponse, PipelineRequest, ResponseHead } from '../messages.ts';
import { MAX_TIMER_MS } from '../request-defaults.ts';
import { ConnectionClosed, networkFailure, pastDeadline, timedOut } from './failures.ts';

const MAX_EARLY_CHUNKS = 16;

/** What an exchange may ask of the connection that carries it. */
export interface Flow {
  pause(): void;
  resume(): void;
  /** Nobody wants the rest. */
  abort(reason: Error): void;
}

/**
 * One request and its response, whatever the protocol. It keeps the request's time,
 * and turns what a connection reports into a response with a body.
 */
export class Exchange {
  readonly request: PipelineRequest;
  /** Resolves once the head is there. */
  readonly response: Promise<NetworkResponse>;
  #resolve!: (response: NetworkResponse) => void;
  #reject!: (error: unknown) => void;
  readonly #silence: NodeJS.Timeout;
  readonly #deadline: NodeJS.Timeout | undefined;
  #flow: Flow | undefined;
  #state: 'connecting' | 'sent' | 'complete' | 'failed' = 'connecting';
  #isPaused = false;
  #isDoubtful = false;
  #bytesOwed = 0;
  #body: Readable | undefined;
  /** The body's first chunks, until it is known whether they are all of it. */
  readonly #early: Buffer[] = [];

  constructor(request: PipelineRequest) {
    const { signal, network } = request;
    const leftMs = network.deadlineMs - network.spentMs;
    signal?.throwIfAborted();
    if (leftMs <= 0) throw pastDeadline(request.url, network.deadlineMs);
    this.request = request;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#silence = setTimeout(this.#onSilence, network.timeoutMs);
    if (leftMs <= MAX_TIMER_MS) this.#deadline = setTimeout(this.#onDeadline, leftMs);
    signal?.addEventListener('abort', this.#onAbort);
  }

  get isOver(): boolean {
    return this.#state === 'complete' || this.#state === 'failed';
  }

  /** A connection is being opened for it, which `attempt` can call off. */
  connecting(attempt: AbortController): void {
    this.#flow = { pause() {}, resume() {}, abort: (reason) => attempt.abort(reason) };
  }

  /** From now on the server may have seen the request. */
  sending(flow: Flow): void {
    if (this.isOver) {
      flow.abort(new Error('it was given up before it was sent'));
      return;
    }
    this.#flow = flow;
    this.#state = 'sent';
    this.#silence.refresh();
  }

  noteProgress(): void {
    if (!this.isOver) this.#silence.refresh();
  }

  /** The body is passed on, since other clients would give it, but it may not be what the server meant. */
  doubt(): void {
    this.#isDoubtful = true;
  }

  onHead({ status, statusText, httpVersion, headers }: ResponseHead): void {
    if (this.isOver) return;
    this.#silence.refresh();
    if (status < 200) {
      this.request.network.onInterim?.(status, statusText, headers);
      return;
    }
    if (hasContent(this.request.method, status))
      this.#bytesOwed = Number(firstHeader(headers, 'content-length') ?? 0);
    // A small body usually comes in the same packet as its head, and then needs no stream.
    queueMicrotask(() =>
      this.#resolve({
        status,
        // HTTP/2 has no reason phrase.
        statusText: statusText || (STATUS_CODES[status] ?? ''),
        httpVersion,
        headers,
        body: this.#state === 'complete' ? joined(this.#early) : this.#stream(),
        isDoubtful: () => this.#isDoubtful,
      }),
    );
  }

  onData(chunk: Buffer): void {
    if (this.isOver) return;
    this.#silence.refresh();
    this.#bytesOwed -= chunk.length;
    const hasRoom = this.#body ? this.#body.push(chunk) : this.#early.push(chunk) < MAX_EARLY_CHUNKS;
    if (hasRoom || this.#isPaused || this.isOver) return;
    this.#isPaused = true;
    this.#flow?.pause();
  }

  onEnd(): void {
    if (this.#bytesOwed > 0) this.fail(new ConnectionClosed());
    if (this.isOver) return;
    this.#finish('complete');
    this.#body?.push(null);
  }

  /** Ends the exchange with an error that says what `cause` means for the caller. */
  fail(cause: unknown): void {
    if (!this.isOver) this.#stop(networkFailure(cause, this.request.url, this.#state === 'sent'));
  }

  #stream(): Readable {
    const body = new Readable({
      read: () => {
        if (!this.#isPaused || this.isOver) return;
        this.#isPaused = false;
        this.#silence.refresh();
        this.#flow?.resume();
      },
      destroy: (error, done) => {
        if (!this.isOver) this.#stop(error ?? new Error('it is no longer wanted'));
        done(error);
      },
    });
    // A failure waits in the stream for its reader. Unheard, it would end the process.
    this.#body = body.on('error', () => {});
    for (const chunk of this.#early.splice(0)) body.push(chunk);
    return body;
  }

  readonly #onSilence = (): void => {
    const { url, network } = this.request;
    // A paused response waits for our reader, not for the server.
    if (!this.#isPaused) this.#stop(timedOut(url, network.timeoutMs, this.#state === 'sent'));
  };

  readonly #onDeadline = (): void =>
    this.#stop(pastDeadline(this.request.url, this.request.network.deadlineMs));

  readonly #onAbort = (): void => this.#stop(this.request.signal?.reason);

  #stop(error: Error): void {
    this.#finish('failed');
    this.#reject(error);
    this.#body?.destroy(error);
    this.#flow?.abort(error);
  }

  #finish(state: 'complete' | 'failed'): void {
    this.#state = state;
    clearTimeout(this.#silence);
    clearTimeout(this.#deadline);
    this.request.signal?.removeEventListener('abort', this.#onAbort);
  }
}
