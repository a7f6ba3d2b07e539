import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { HeaderList } from '../../../shared/headers.ts';
import { isRedirect } from '../../policy/statuses.ts';
import type { StreamedResponse } from '../http-response.ts';

const MAX_READ_AHEAD_BYTES = 1024 * 1024;

export type Dispatched = Pick<
  StreamedResponse,
  'status' | 'reason' | 'url' | 'rawHeaders' | 'body' | 'fromCache'
>;

/**
 * Hands one response to an undici handler, at the handler's pace. Handlers come in two styles: Node's
 * own fetch has `onHeaders` and `onData`, and newer ones have `onResponseStart` and `onResponseData`.
 */
export class HandlerAdapter implements Dispatcher.DispatchController {
  rawHeaders: Buffer[] | null = null;
  readonly #handler: Dispatcher.DispatchHandler;
  readonly #isOldStyle: boolean;
  readonly #aborter = new AbortController();
  #isPaused = false;
  #wake: (() => void) | undefined;

  constructor(handler: Dispatcher.DispatchHandler) {
    this.#handler = handler;
    // undici's own adapter has both styles, and only its old one keeps repeated headers apart.
    this.#isOldStyle = handler.onHeaders !== undefined;
  }

  get aborted(): boolean {
    return this.#aborter.signal.aborted;
  }

  get reason(): Error | null {
    return this.#aborter.signal.reason ?? null;
  }

  get paused(): boolean {
    return this.#isPaused;
  }

  readonly abort = (reason?: Error): void => {
    this.#aborter.abort(reason);
    this.resume();
  };

  pause(): void {
    this.#isPaused = true;
  }

  readonly resume = (): void => {
    this.#isPaused = false;
    this.#wake?.();
  };

  /** Every failure, the handler's own included, goes to the handler. */
  async run(send: (signal: AbortSignal) => Promise<Dispatched>): Promise<void> {
    const handler = this.#handler;
    let body: Readable | undefined;
    try {
      if (this.#isOldStyle) handler.onConnect?.(this.abort);
      else handler.onRequestStart?.(this, {});
      const response = await send(this.#aborter.signal);
      body = response.body;
      // fetch hangs up on a redirect as soon as it has the headers, and the cache keeps only whole responses.
      const chunks = isRedirect(response.status) ? await readAhead(body) : body;
      await this.#start(response);
      for await (const chunk of chunks) await this.#pass(chunk);
      if (this.#isOldStyle) handler.onComplete?.([]);
      else handler.onResponseEnd?.(this, {});
    } catch (thrown) {
      body?.destroy();
      const error = this.reason ?? (thrown instanceof Error ? thrown : new Error(String(thrown)));
      if (this.#isOldStyle) handler.onError?.(error);
      else handler.onResponseError?.(this, error);
    }
  }

  #start({ status, reason, rawHeaders }: Dispatched): Promise<void> {
    this.#aborter.signal.throwIfAborted();
    this.rawHeaders = rawHeaders.flat().map((text) => Buffer.from(text, 'latin1'));
    this.#handler.onResponseStarted?.();
    if (!this.#isOldStyle) this.#handler.onResponseStart?.(this, status, toRecord(rawHeaders), reason);
    else if (this.#handler.onHeaders?.(status, this.rawHeaders, this.resume, reason) === false) this.pause();
    return this.#untilWanted();
  }

  #pass(chunk: Buffer): Promise<void> {
    this.#aborter.signal.throwIfAborted();
    if (!this.#isOldStyle) this.#handler.onResponseData?.(this, chunk);
    else if (this.#handler.onData?.(chunk) === false) this.pause();
    return this.#untilWanted();
  }

  async #untilWanted(): Promise<void> {
    while (this.#isPaused && !this.aborted) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    this.#aborter.signal.throwIfAborted();
  }
}

/** Reads a short body to its end before anyone asks for it. A failure waits for the reader. */
async function readAhead(body: Readable): Promise<AsyncIterable<Buffer>> {
  const early: Buffer[] = [];
  let size = 0;
  const reading = (async () => {
    for await (const chunk of body.iterator({ destroyOnReturn: false })) {
      early.push(chunk);
      size += chunk.length;
      if (size > MAX_READ_AHEAD_BYTES) break;
    }
  })();
  await Promise.allSettled([reading]);
  return (async function* () {
    yield* early;
    await reading;
    yield* body;
  })();
}

function toRecord(headers: HeaderList): Record<string, string | string[]> {
  const values = new Map<string, string | string[]>();
  for (const [name, value] of headers) {
    const earlier = values.get(name.toLowerCase());
    values.set(name.toLowerCase(), earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(values);
}
