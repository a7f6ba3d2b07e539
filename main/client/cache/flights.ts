import type { CacheRequest } from '../../policy/model.ts';
import type { PipelineRequest } from '../request.ts';

/** The requests that are on their way to the origin, so that identical ones can wait for their result. */
export class Flights {
  readonly #waiting = new Map<string, Set<() => void>>();

  /** Gives the function that ends the flight, or `undefined` if an identical one is under way. */
  start(cacheKey: string, asked: CacheRequest): (() => void) | undefined {
    const key = keyOf(cacheKey, asked);
    if (this.#waiting.has(key)) return undefined;
    const waiters = new Set<() => void>();
    this.#waiting.set(key, waiters);
    return () => {
      if (this.#waiting.get(key) === waiters) this.#waiting.delete(key);
      for (const wake of waiters) wake();
    };
  }

  /** Waits until the flight ends, but no longer than `request` would wait for a server. */
  async wait(cacheKey: string, asked: CacheRequest, { signal, timeoutMs }: PipelineRequest): Promise<void> {
    const waiters = this.#waiting.get(keyOf(cacheKey, asked));
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        waiters?.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, waiters && !signal?.aborted ? timeoutMs : 0);
      waiters?.add(wake);
      signal?.addEventListener('abort', wake);
    });
    signal?.throwIfAborted();
  }
}

function keyOf(cacheKey: string, { method, identity, headers }: CacheRequest): string {
  return JSON.stringify([method, cacheKey, identity, headers]);
}
