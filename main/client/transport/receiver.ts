import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { firstHeader, type Header, type HeaderList } from '../../../shared/headers.ts';
import type { NetworkResponse, PipelineRequest } from '../messages.ts';
import { MAX_TIMER_MS } from '../request-defaults.ts';
import { networkFailure, pastDeadline, timedOut } from './failures.ts';

const MAX_INTERIM_RESPONSES = 100;
const MAX_EARLY_CHUNKS = 16;

type Controller = Dispatcher.DispatchController;
export type Received = Omit<NetworkResponse, 'httpVersion'>;
type HeaderRecord = Record<string, string | string[] | undefined>;

/** Turns undici's callbacks for one request into a response with a body stream, and keeps the request's time. */
export class Receiver implements Dispatcher.DispatchHandler {
  readonly #request: PipelineRequest;
  readonly #resolve: (response: Received) => void;
  readonly #reject: (error: unknown) => void;
  readonly #silence: NodeJS.Timeout;
  readonly #deadline: NodeJS.Timeout | undefined;
  #controller: Controller | undefined;
  #interimCount = 0;
  #body: Readable | undefined;
  #bytesOwed = 0;
  /** The body's first chunks, until it is known whether they are all of it. */
  readonly #early: Buffer[] = [];
  #isComplete = false;
  #isOver = false;

  constructor(
    request: PipelineRequest,
    resolve: (response: Received) => void,
    reject: (error: unknown) => void,
  ) {
    this.#request = request;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#silence = setTimeout(this.#onSilence, request.network.timeoutMs);
    if (request.network.deadlineMs <= MAX_TIMER_MS)
      this.#deadline = setTimeout(this.#onDeadline, request.network.deadlineMs);
    request.signal?.addEventListener('abort', this.#onAbort);
  }

  noteProgress(): void {
    if (!this.#isOver) this.#silence.refresh();
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    if (this.#isOver) controller.abort(new Error('given up before it was sent'));
    else this.#silence.refresh();
  }

  onResponseStart(controller: Controller, status: number, parsed: HeaderRecord, statusText = ''): void {
    this.#silence.refresh();
    const headers = orderedHeaders(controller.rawHeaders ?? parsed);
    if (status < 200) {
      if (++this.#interimCount <= MAX_INTERIM_RESPONSES)
        this.#request.network.onInterim?.(status, statusText, headers);
      else
        this.#fail(
          networkFailure(
            new Error(`it sent more than ${MAX_INTERIM_RESPONSES} interim responses`),
            this.#request.url,
            true,
          ),
        );
      return;
    }
    const hasBody = this.#request.method !== 'HEAD' && status !== 204 && status !== 304;
    if (hasBody) this.#bytesOwed = Number(firstHeader(headers, 'content-length') ?? 0);
    // HTTP/2 has no reason phrase.
    const head = { status, statusText: statusText || (STATUS_CODES[status] ?? ''), headers };
    // A small body usually comes in the same packet as its head, and then needs no stream.
    queueMicrotask(() =>
      this.#resolve({
        ...head,
        body: this.#isComplete ? Buffer.concat(this.#early) : this.#stream(controller),
      }),
    );
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.#silence.refresh();
    this.#bytesOwed -= chunk.length;
    if (this.#body === undefined) {
      this.#early.push(chunk);
      if (this.#early.length >= MAX_EARLY_CHUNKS) controller.pause();
    } else if (!this.#body.push(chunk)) {
      controller.pause();
    }
  }

  onResponseEnd(controller: Controller): void {
    // An HTTP/2 stream that is reset can end as if it were complete.
    if (this.#bytesOwed > 0) {
      this.onResponseError(
        controller,
        Object.assign(new Error('the body was cut short'), { code: 'ECONNRESET' }),
      );
    } else {
      this.#finish();
      this.#isComplete = true;
      this.#body?.push(null);
    }
  }

  onResponseError(_: Controller | undefined, error: Error): void {
    const mayHaveBeenSent = this.#controller !== undefined;
    this.#controller = undefined;
    this.#fail(networkFailure(error, this.#request.url, mayHaveBeenSent));
  }

  #stream(controller: Controller): Readable {
    const body = new Readable({
      read: () => {
        this.noteProgress();
        controller.resume();
      },
      destroy: (error, done) => {
        this.#stop();
        done(error);
      },
    });
    // A failure waits in the stream for its reader. Unheard, it would end the process.
    this.#body = body.on('error', () => {});
    for (const chunk of this.#early.splice(0)) body.push(chunk);
    return body;
  }

  readonly #onSilence = (): void => {
    // A paused response waits for our reader, not for the server.
    if (!this.#controller?.paused)
      this.#fail(
        timedOut(this.#request.url, this.#request.network.timeoutMs, this.#controller !== undefined),
      );
  };

  readonly #onDeadline = (): void =>
    this.#fail(pastDeadline(this.#request.url, this.#request.network.deadlineMs));

  readonly #onAbort = (): void => this.#fail(this.#request.signal?.reason);

  #fail(error: Error): void {
    if (this.#isOver) return;
    this.#stop();
    this.#reject(error);
    this.#body?.destroy(error);
  }

  #stop(): void {
    if (this.#isOver) return;
    this.#finish();
    this.#controller?.abort(new Error('no longer wanted'));
  }

  #finish(): void {
    this.#isOver = true;
    clearTimeout(this.#silence);
    clearTimeout(this.#deadline);
    this.#request.signal?.removeEventListener('abort', this.#onAbort);
  }
}

/** undici gives names and values in turn, as bytes. An interceptor may give a record instead. */
function orderedHeaders(raw: readonly (Buffer | string)[] | HeaderRecord): HeaderList {
  if (!Array.isArray(raw)) {
    return Object.entries(raw).flatMap(([name, values = []]) =>
      [values].flat().map((value): Header => [name, String(value)]),
    );
  }
  const headers: Header[] = [];
  for (let index = 0; index < raw.length; index += 2) {
    headers.push([raw[index].toString('latin1'), raw[index + 1].toString('latin1').trim()]);
  }
  return headers;
}
