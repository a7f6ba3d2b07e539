import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Change } from '../../../shared/contract/caches.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import type { Job } from '../../progress.ts';
import type { Database } from './driver.ts';

const BATCH_ROWS = 250;
/**
 * A writer in another process polls for the lock, at least every 25 ms for its first 128 ms. So it is
 * sure to get in at the first pause, if a transaction is shorter than that and the pause is longer.
 */
const TRANSACTION_MS = 60;
const PAUSE_MS = 27;
const KEPT_CHANGES = 20;
const KEPT_MS = 24 * 60 * 60 * 1000;

const IN_BATCH = 'IN (SELECT value FROM json_each(:batch))';

/** Row ids are reused once their records are dropped, so the change is named as well. */
const RECORDS_IN_BATCH = `undo.rowid ${IN_BATCH} AND +change_id = :token`;

/** Expiring now leaves alone what is already stale, so it never lengthens a life. */
const NEW_OVERRIDE = 'coalesce(:atMs, iif(expires_at > :nowMs, :nowMs, expiry_override))';

/** An entry that was replaced, revalidated or expired again since is left as it is. */
const RESTORE_EXPIRY = `
  UPDATE entries SET expires_at = entry ->> 'expires_at', expiry_override = entry ->> 'expiry_override'
  FROM undo
  WHERE ${RECORDS_IN_BATCH} AND kind = 'expire' AND entries.id = entry ->> 'id'
    AND entries.response_id = undo.response_id AND stored_at = entry ->> 'stored_at'
    AND expiry_override IS entry ->> 'new_override'`;

/** Expires and deletes entries in short transactions, and keeps what it takes to undo that. */
export class Changes {
  readonly #db: Database;
  readonly #now: () => number;
  readonly #columns: string[];
  /** The changes made through this connection. Nobody can undo them once it is closed. */
  readonly #tokens = new Set<string>();

  constructor(db: Database, now: () => number) {
    this.#db = db;
    this.#now = now;
    this.#columns = db.prepare<[], string>("SELECT name FROM pragma_table_info('entries')").pluck().all();
  }

  expire(ids: readonly number[], atMs: number | undefined, job: Job): Promise<Change> {
    const saved = `${jsonPairs(['id', 'stored_at', 'expires_at', 'expiry_override'])}, 'new_override', ${NEW_OVERRIDE}`;
    const sql = `UPDATE entries SET expiry_override = ${NEW_OVERRIDE}, expires_at = coalesce(:atMs, min(expires_at, :nowMs))`;
    return this.#change(ids, { kind: 'expire', saved, sql, atMs }, job);
  }

  remove(ids: readonly number[], job: Job): Promise<Change> {
    return this.#change(
      ids,
      { kind: 'delete', saved: jsonPairs(this.#columns), sql: 'DELETE FROM entries' },
      job,
    );
  }

  async undo(token: string): Promise<number> {
    const records = this.#recordsOf(token);
    if (records.length === 0) {
      throw new CachescopeError(
        'NOT_FOUND',
        `That change can no longer be undone. The last ${KEPT_CHANGES} are kept, for a day, while the cache is open.`,
      );
    }
    const restoreExpiry = this.#db.prepare(RESTORE_EXPIRY);
    // OR IGNORE: a response that was stored in the entry's place stays.
    const restoreEntries = this.#db.prepare(
      `INSERT OR IGNORE INTO entries (${this.#columns})
       SELECT ${this.#columns.map((name) => `entry ->> '${name}'`)} FROM undo WHERE ${RECORDS_IN_BATCH} AND kind = 'delete'`,
    );
    return this.#inBatches(records, {}, (batch) => {
      const restored =
        restoreExpiry.run({ token, batch }).changes + restoreEntries.run({ token, batch }).changes;
      this.#dropRecords(token, batch);
      return restored;
    });
  }

  /** Frees the bodies that were kept for undo. */
  async close(): Promise<void> {
    for (const token of this.#tokens) await this.#forget(token);
  }

  async #change(
    ids: readonly number[],
    { kind, saved, sql, atMs }: { kind: 'expire' | 'delete'; saved: string; sql: string; atMs?: number },
    job: Job,
  ): Promise<Change> {
    const token = randomUUID();
    const values = { token, kind, atMs: atMs ?? null, nowMs: this.#now() };
    const record = this.#db.prepare(
      `INSERT INTO undo (change_id, changed_at, kind, response_id, entry)
       SELECT :token, :nowMs, :kind, response_id, json_object(${saved}) FROM entries WHERE id ${IN_BATCH}`,
    );
    const apply = this.#db.prepare(`${sql} WHERE id ${IN_BATCH}`);

    const count = await this.#inBatches(ids, job, (batch) => {
      record.run({ ...values, batch });
      this.#tokens.add(token);
      return apply.run({ ...values, batch }).changes;
    });
    if (count === 0) return { count, undo: null };
    await this.#forgetOldChanges();
    return { count, undo: token };
  }

  /** Sums what `apply` returns for each batch, given as JSON. Cancelling stops it between transactions. */
  async #inBatches(ids: readonly number[], job: Job, apply: (batch: string) => number): Promise<number> {
    let done = 0;
    let count = 0;
    const applySome = this.#db.transaction(() => {
      const endMs = performance.now() + TRANSACTION_MS;
      do {
        const batch = ids.slice(done, done + BATCH_ROWS);
        count += apply(JSON.stringify(batch));
        done += batch.length;
        job.onProgress?.({ done, total: ids.length });
      } while (done < ids.length && performance.now() < endMs && !job.signal?.aborted);
    }).immediate;

    while (done < ids.length && !job.signal?.aborted) {
      this.#withJournalInMemory(applySome);
      if (done < ids.length) await setTimeout(PAUSE_MS);
    }
    return count;
  }

  /** Each statement journals the pages that it touches, and doing that in a file doubles its cost. */
  #withJournalInMemory(transaction: () => void): void {
    const before = this.#db.pragma('temp_store', { simple: true });
    this.#db.pragma('temp_store = MEMORY');
    try {
      transaction();
    } finally {
      // Compacting would otherwise copy the whole cache into memory.
      this.#db.pragma(`temp_store = ${before}`);
    }
  }

  async #forgetOldChanges(): Promise<void> {
    const changes = this.#db
      .prepare<[], { token: string; atMs: number }>(
        `SELECT change_id AS token, changed_at AS atMs FROM undo
         WHERE rowid IN (SELECT max(rowid) FROM undo GROUP BY change_id) ORDER BY rowid DESC`,
      )
      .all();
    for (const [index, { token, atMs }] of changes.entries()) {
      if (index >= KEPT_CHANGES || atMs < this.#now() - KEPT_MS) await this.#forget(token);
    }
  }

  async #forget(token: string): Promise<void> {
    await this.#inBatches(this.#recordsOf(token), {}, (batch) => this.#dropRecords(token, batch));
    this.#tokens.delete(token);
  }

  #recordsOf(token: string): number[] {
    return this.#db
      .prepare<[string], number>('SELECT rowid FROM undo WHERE change_id = ?')
      .pluck()
      .all(token);
  }

  #dropRecords(token: string, batch: string): number {
    return this.#db.prepare(`DELETE FROM undo WHERE ${RECORDS_IN_BATCH}`).run({ token, batch }).changes;
  }
}

function jsonPairs(columns: readonly string[]): string {
  return columns.map((name) => `'${name}', ${name}`).join(', ');
}
