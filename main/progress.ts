import { setImmediate } from 'node:timers/promises';
import type { ListProgress } from '../shared/contract/caches.ts';
import type { CallOptions } from '../shared/contract/calls.ts';

/** How long work is watched and cancelled. */
export type Job = CallOptions<ListProgress>;

const SLICE_MS = 25;

/** Keeps a long loop from holding its thread: other calls, and a cancellation, get in between slices. */
export class TimeSlicer {
  readonly #job: Job;
  readonly #total: number;
  #sliceStart = performance.now();

  constructor(job: Job, total: number) {
    this.#job = job;
    this.#total = total;
  }

  /** Throws if the work has been cancelled. */
  async step(done: number): Promise<void> {
    if (performance.now() - this.#sliceStart >= SLICE_MS) {
      this.#job.onProgress?.({ done, total: this.#total });
      await setImmediate();
      this.#sliceStart = performance.now();
    }
    this.#job.signal?.throwIfAborted();
  }
}

/** The ids of a bulk change, `size` at a time. A cancellation ends them quietly, so that what was done can be reported. */
export async function* batchesOf(ids: readonly number[], size: number, job: Job): AsyncGenerator<number[]> {
  for (let done = 0; done < ids.length && !job.signal?.aborted; done += size) {
    job.onProgress?.({ done, total: ids.length });
    yield ids.slice(done, done + size);
    await setImmediate();
  }
}
