/** Runs the jobs of each key one at a time, in the order in which they came. */
export class Queues {
  readonly #tails = new Map<string, Promise<unknown>>();

  /** A job that is aborted while it stands in line is rejected at once, and never runs. */
  run(key: string, signal: AbortSignal | undefined, job: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const leave = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', leave, { once: true });
      const tail: Promise<unknown> = (this.#tails.get(key) ?? Promise.resolve())
        .then(() => (signal?.aborted ? undefined : job()))
        .then(resolve, reject)
        .finally(() => {
          signal?.removeEventListener('abort', leave);
          if (this.#tails.get(key) === tail) this.#tails.delete(key);
        });
      this.#tails.set(key, tail);
    });
  }
}
