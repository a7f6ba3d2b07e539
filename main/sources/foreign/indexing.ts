import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../../../shared/errors.ts';
import type { ForeignCache, ForeignRecord } from './format.ts';
import type { Indexed } from './record-index.ts';

const SLICE_MS = 40;

/** One reading of a source's caches, in slices between which other calls are answered. */
export class Indexing {
  done = 0;
  isRunning = true;
  /** Why it stopped early. */
  problem: string | null = null;
  /** Never rejects. */
  readonly finished: Promise<void>;
  readonly #add: (batch: Indexed[]) => void;
  #batch: Indexed[] = [];
  #sliceStart = performance.now();
  #isCancelled = false;

  constructor(caches: readonly ForeignCache[], add: (batch: Indexed[]) => void, finish: () => void) {
    this.#add = add;
    this.finished = this.#readAll(caches)
      .then(finish)
      .catch((error: unknown) => {
        this.problem = `The cache could not be read to its end: ${messageOf(error)}`;
      })
      .finally(() => {
        this.isRunning = false;
      });
  }

  async wait(signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    if (!this.isRunning) return;
    await Promise.race([this.finished, ...(signal ? [once(signal, 'abort')] : [])]);
    signal?.throwIfAborted();
  }

  async cancel(): Promise<void> {
    this.#isCancelled = true;
    await this.finished;
  }

  async #readAll(caches: readonly ForeignCache[]): Promise<void> {
    // The caller gets its answer before the first file is read.
    await setImmediate();
    try {
      for (const [part, cache] of caches.entries()) await this.#read(part, cache.records());
    } finally {
      this.#flush();
    }
  }

  async #read(part: number, records: Iterable<ForeignRecord> | AsyncIterable<ForeignRecord>): Promise<void> {
    for await (const record of records) {
      if (this.#isCancelled) return;
      this.#batch.push({ part, record });
      if (performance.now() - this.#sliceStart < SLICE_MS) continue;
      this.#flush();
      await setImmediate();
      this.#sliceStart = performance.now();
    }
  }

  #flush(): void {
    const batch = this.#batch;
    this.#batch = [];
    this.#add(batch);
    this.done += batch.length;
  }
}
