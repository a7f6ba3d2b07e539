import { setImmediate } from 'node:timers/promises';
import type { Work } from './source.ts';

const SLICE_MS = 25;

/** Keeps a long loop from holding its thread: other calls, and a cancellation, get in between slices. */
export class Pacer {
  readonly #work: Work;
  readonly #total: number;
  #sliceStart = performance.now();

  constructor(work: Work, total: number) {
    this.#work = work;
    this.#total = total;
  }

  /** Throws if the work has been cancelled. */
  async step(done: number): Promise<void> {
    if (performance.now() - this.#sliceStart >= SLICE_MS) {
      this.#work.onProgress?.({ done, total: this.#total });
      await setImmediate();
      this.#sliceStart = performance.now();
    }
    this.#work.signal?.throwIfAborted();
  }
}
