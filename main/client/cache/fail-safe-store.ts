import { messageOf } from '../../../shared/errors.ts';
import type { Body, Entry, Store } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';

/** A store as one request uses it: a failure costs the caching, never the request, and the caller is told. */
export class FailSafeStore {
  readonly #store: Store;
  readonly #note: (text: string) => void;

  constructor(store: Store, note: (text: string) => void) {
    this.#store = store;
    this.#note = note;
  }

  lookup(key: string): Awaitable<readonly Entry[]> {
    return this.#attempt('read', [], () => this.#store.lookup(key));
  }

  readBody(entry: Entry): Awaitable<Body | undefined> {
    return this.#attempt('read', undefined, () => this.#store.readBody(entry));
  }

  update(entry: Entry, sentAt?: number): Awaitable<void> {
    return this.#attempt('changed', undefined, () => this.#store.update(entry, sentAt));
  }

  remove(entry: Entry, nowMs?: number): Awaitable<void> {
    return this.#attempt('changed', undefined, () => this.#store.remove(entry, nowMs));
  }

  invalidate(key: string, nowMs: number): Awaitable<void> {
    return this.#attempt('changed', undefined, () => this.#store.invalidate(key, nowMs));
  }

  /** Stays synchronous for a store that is, which spares a hit its promises. */
  #attempt<Result>(verb: string, fallback: Result, work: () => Awaitable<Result>): Awaitable<Result> {
    const giveUp = (error: unknown): Result => {
      this.#note(`The cache could not be ${verb}: ${messageOf(error)}`);
      return fallback;
    };
    try {
      const result = work();
      return result instanceof Promise ? result.catch(giveUp) : result;
    } catch (error) {
      return giveUp(error);
    }
  }
}
