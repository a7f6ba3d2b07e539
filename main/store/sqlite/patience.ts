import { codeOf } from '../../../shared/errors.ts';
import type { Database } from './driver.ts';

/** SQLite waits for a lock by blocking the thread, and with it every other request. */
const WAIT_MS = 1000;

/** Waits for the write lock once. If that is in vain, writes fail at once until the lock has been had again. */
export class Patience {
  readonly #db: Database;
  #waitMs: number | undefined;

  /** Watches the transactions that are made from now on, since those run by a timer report to nobody. */
  constructor(db: Database) {
    this.#db = db;
    this.#wait(WAIT_MS);
    const transaction = db.transaction.bind(db);
    db.transaction = (work) => {
      const { default: plain, deferred, immediate, exclusive } = transaction(work);
      const modes = { default: plain, deferred, immediate: this.#watched(immediate), exclusive };
      return Object.assign(this.#watched(plain), modes);
    };
  }

  notice(error: unknown): void {
    if (codeOf(error) === 'SQLITE_BUSY') this.#wait(0);
  }

  #watched<Args extends unknown[], Result>(run: (...args: Args) => Result): (...args: Args) => Result {
    return (...args) => {
      try {
        const result = run(...args);
        this.#wait(WAIT_MS);
        return result;
      } catch (error) {
        this.notice(error);
        throw error;
      }
    };
  }

  #wait(ms: number): void {
    if (ms !== this.#waitMs && this.#db.open) this.#db.pragma(`busy_timeout = ${ms}`);
    this.#waitMs = ms;
  }
}
