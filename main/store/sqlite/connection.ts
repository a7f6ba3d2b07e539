import type { Statement } from 'better-sqlite3';
import { codeOf } from '../../../shared/errors.ts';
import type { Database } from './driver.ts';
import { connect } from './driver.ts';

/** SQLite waits for a lock by blocking the thread, and with it every other request. */
const SHORT_BUSY_TIMEOUT_MS = 1000;

/** An open cache file, with its prepared statements. Every write of a request goes through `write`. */
export class Connection {
  readonly db: Database;
  /** How many transactions it has committed. SQLite's `data_version` counts only those of others. */
  commits = 0;
  onCommit = (): void => {};
  readonly #statements = new Map<string, Statement>();
  readonly #transaction: (work: () => unknown) => unknown;
  /** `undefined` leaves the timeout as the file was opened with. */
  #busyTimeoutMs: number | undefined;

  /** With `failsFast`, the lock is waited for once. If that is in vain, writes fail at once until one succeeds. */
  constructor(db: Database, { failsFast = false } = {}) {
    this.db = db;
    this.#transaction = db.transaction((work: () => unknown) => work()).immediate;
    this.#busyTimeoutMs = failsFast ? 0 : undefined;
    this.#setBusyTimeout(SHORT_BUSY_TIMEOUT_MS);
  }

  /** The first row that `sql` gives. */
  row<Row>(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.#prepared(sql).get(...parameters) as Row | undefined;
  }

  rows<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.#prepared(sql).all(...parameters) as Row[];
  }

  /** Each row as a list of its columns. */
  lists<Row extends unknown[]>(sql: string, ...parameters: unknown[]): Row[] {
    return this.#prepared(sql, 'raw').all(...parameters) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...parameters: unknown[]): Value | undefined {
    return this.#prepared(sql, 'pluck').get(...parameters) as Value | undefined;
  }

  run(sql: string, ...parameters: unknown[]): { changes: number; lastInsertRowid: number | bigint } {
    return this.#prepared(sql).run(...parameters);
  }

  /** Runs `work` in a transaction that holds the write lock from its start. */
  write<Result>(work: () => Result): Result {
    if (this.db.inTransaction) return work();
    try {
      const result = this.#transaction(work) as Result;
      this.commits++;
      this.onCommit();
      this.#setBusyTimeout(SHORT_BUSY_TIMEOUT_MS);
      return result;
    } catch (error) {
      if (codeOf(error) === 'SQLITE_BUSY') this.#setBusyTimeout(0);
      throw error;
    }
  }

  /** Another connection that sees the file as it is now until it is closed, if this one leaves room for others. */
  snapshot(): Connection | undefined {
    if (this.db.memory || isExclusive(this.db)) return undefined;
    const db = connect(this.db.name, { readonly: true });
    db.exec('PRAGMA cache_size = -256; BEGIN');
    return new Connection(db);
  }

  /** Moves the log into the file and empties it, as far as that needs no waiting. */
  checkpoint(): void {
    const waitMs = this.db.pragma('busy_timeout', { simple: true });
    this.db.pragma('busy_timeout = 0');
    try {
      this.db.pragma('wal_checkpoint(TRUNCATE)');
    } catch {
      // On a full or read-only disk the log stays, and is as good as the file.
    } finally {
      this.db.pragma(`busy_timeout = ${waitMs}`);
    }
  }

  #prepared(sql: string, form?: 'pluck' | 'raw'): Statement {
    let statement = this.#statements.get(sql);
    if (statement === undefined) {
      statement = form ? this.db.prepare(sql)[form]() : this.db.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  #setBusyTimeout(ms: number): void {
    if (this.#busyTimeoutMs === undefined || this.#busyTimeoutMs === ms) return;
    this.db.pragma(`busy_timeout = ${ms}`);
    this.#busyTimeoutMs = ms;
  }
}

/** Whether `db` keeps everyone else out, as it must where there is no room for the files by which they take turns. */
export function isExclusive(db: Database): boolean {
  return db.pragma('main.locking_mode', { simple: true }) === 'exclusive';
}
