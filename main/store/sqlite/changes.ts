import { randomUUID } from 'node:crypto';
import type { Change, ChangeKind, UndoableChange, Undone } from '../../../shared/contract/caches.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { DAY_MS } from '../../../shared/format.ts';
import type { Job } from '../../progress.ts';
import type { Awaitable } from '../throttle-log.ts';
import { inBatches, inBatchesOfEntries } from './bulk.ts';
import type { CacheFile } from './cache-file.ts';
import type { Connection } from './connection.ts';
import { RESPONSE_COLUMNS } from './entry-rows.ts';
import type { History } from './history.ts';

const DROPPED_AT_ONCE = 1000;
const KEPT_CHANGES = 20;
const KEPT_MS = DAY_MS;

const COLUMNS = `id, ${RESPONSE_COLUMNS}, used_at, hits, pinned, version`;
const IN_BATCH = 'IN (SELECT value FROM json_each(:batch))';
/** Row ids are reused once their records are dropped, so the change is named as well. */
const RECORDS_IN_BATCH = `undo.rowid ${IN_BATCH} AND +change_id = :changeId`;
/** Expiring now leaves alone what is already stale, so it never lengthens a life. */
const NEW_OVERRIDE = 'coalesce(:atMs, iif(expires_at > :nowMs, :nowMs, expiry_override))';

const RECORD_EXPIRY = `
  INSERT INTO undo (change_id, id, stored_at, expires_at, expiry_override, new_response_id, new_override)
  SELECT :changeId, id, stored_at, expires_at, expiry_override, response_id, ${NEW_OVERRIDE} FROM entries WHERE id ${IN_BATCH} AND NOT edited`;
const EXPIRE = `
  UPDATE entries SET expiry_override = ${NEW_OVERRIDE}, expires_at = coalesce(:atMs, min(expires_at, :nowMs))
  WHERE id ${IN_BATCH} AND NOT edited`;
/** An entry that was replaced, revalidated or expired again since is left as it is. */
const UNDO_EXPIRY = `
  UPDATE entries SET expires_at = undo.expires_at, expiry_override = undo.expiry_override FROM undo
  WHERE ${RECORDS_IN_BATCH} AND entries.id = undo.id AND entries.response_id = new_response_id
    AND entries.stored_at = undo.stored_at AND entries.expiry_override IS new_override`;

const RECORD_ENTRIES = `INSERT INTO undo (change_id, ${COLUMNS}) SELECT :changeId, ${COLUMNS} FROM entries WHERE id ${IN_BATCH}`;
/** OR IGNORE: a response that was stored in the entry's place stays. */
const UNDO_REMOVAL = `
  INSERT OR IGNORE INTO entries (${COLUMNS})
  SELECT ${COLUMNS} FROM undo WHERE ${RECORDS_IN_BATCH} AND response_id IS NOT NULL AND new_response_id IS NULL`;
/** The deleted response then joins the history of the entry that stands in its place. */
const SELECT_DISPLACED = `
  SELECT entries.id, undo.rowid AS record FROM undo JOIN entries USING (key, variant)
  WHERE ${RECORDS_IN_BATCH} AND entries.id <> undo.id AND new_response_id IS NULL`;
const SELECT_REPLACED = `
  SELECT undo.id, undo.rowid AS record, entries.response_id <> undo.response_id AS isOther, entries.version <> undo.version AS isVersion
  FROM undo JOIN entries USING (id)
  WHERE ${RECORDS_IN_BATCH} AND head IS NOT NULL AND entries.response_id = coalesce(new_response_id, entries.response_id)
    AND NOT EXISTS (SELECT 1 FROM entries AS other WHERE (key, variant) = (undo.key, undo.variant) AND other.id <> undo.id)`;

const SELECT_CHANGES = `
  SELECT id, token, kind, changed_at AS at, (SELECT count(*) FROM undo WHERE change_id = changes.id) AS count
  FROM changes WHERE changed_at >= ? AND EXISTS (SELECT 1 FROM undo WHERE change_id = changes.id)`;

type ChangeRow = UndoableChange & { id: number };

/** A change that is made one entry at a time, by whatever means. */
export interface Journal {
  /** Runs `work`, which may replace, renew or remove the entry, so that `undo` can take that back. */
  around<Result>(id: string, work: () => Awaitable<Result>): Promise<Result>;
  finish(): Promise<Change>;
}

/** Makes a user's changes in short transactions, and keeps in the file what it takes to undo them from any process. */
export class Changes {
  readonly #sql: Connection;
  readonly #history: History;
  readonly #now: () => number;

  constructor({ sql, history }: CacheFile, now: () => number) {
    this.#sql = sql;
    this.#history = history;
    this.#now = now;
  }

  expire(ids: readonly number[], atMs: number | undefined, job: Job): Promise<Change> {
    const times = { atMs: atMs ?? null, nowMs: this.#now() };
    return this.#change('expire', ids, job, (values) => {
      this.#sql.run(RECORD_EXPIRY, { ...values, ...times });
      return this.#sql.run(EXPIRE, { ...values, ...times }).changes;
    });
  }

  remove(ids: readonly number[], job: Job): Promise<Change> {
    return this.#change('delete', ids, job, (values) => {
      this.#sql.run(RECORD_ENTRIES, values);
      return this.#sql.run(`DELETE FROM entries WHERE id ${IN_BATCH}`, values).changes;
    });
  }

  journal(kind: ChangeKind): Journal {
    const sql = this.#sql;
    const token = randomUUID();
    const state = "SELECT concat_ws(' ', response_id, stored_at, expiry_override) FROM entries WHERE id = ?";
    let count = 0;
    return {
      around: async (id, work) => {
        const { before, record } = sql.write(() => {
          const { changes, lastInsertRowid: record } = sql.run(RECORD_ENTRIES, {
            changeId: this.#begin(kind, token),
            batch: `[${Number(id)}]`,
          });
          if (changes === 0) return {};
          sql.run(
            "UPDATE undo SET head = coalesce((SELECT head FROM responses WHERE id = response_id), '') WHERE rowid = ?",
            record,
          );
          return { before: sql.value(state, id), record };
        });
        try {
          return await work();
        } finally {
          const isChanged = record !== undefined && sql.value(state, id) !== before;
          const seal =
            'UPDATE undo SET new_response_id = (SELECT response_id FROM entries WHERE id = undo.id)';
          sql.write(() =>
            sql.run(
              `${isChanged ? seal : 'DELETE FROM undo'} WHERE rowid = ? AND id = ?`,
              record ?? null,
              id,
            ),
          );
          if (isChanged) count++;
        }
      },
      finish: () => this.#finish(token, count),
    };
  }

  /** The change that `undo` would take back. */
  last(): UndoableChange | null {
    const row = this.#find(undefined);
    return row ? { token: row.token, kind: row.kind, at: row.at, count: row.count } : null;
  }

  /** Takes back the change with this token, or else the last. */
  async undo(token: string | undefined): Promise<Undone> {
    const change = this.#find(token);
    if (change === undefined) {
      const problem =
        token === undefined ? 'There is nothing to undo.' : 'That change can no longer be undone.';
      throw new CachescopeError(
        'NOT_FOUND',
        `${problem} The last ${KEPT_CHANGES} changes are kept for a day, or until the cache is compacted.`,
      );
    }
    const { id: changeId, kind, at } = change;
    const takeBack = (batch: string): number => {
      const values = { changeId, batch };
      const restored = kind === 'expire' ? this.#sql.run(UNDO_EXPIRY, values).changes : this.#putBack(values);
      this.#sql.run(`DELETE FROM undo WHERE ${RECORDS_IN_BATCH}`, values);
      return restored;
    };
    const count = await batchesFor(kind)(this.#sql, this.#recordsOf(changeId), {}, takeBack);
    this.#sql.write(() => this.#sql.run('DELETE FROM changes WHERE id = ?', changeId));
    return { count, kind, at, skipped: change.count - count };
  }

  /** Frees what was kept for undo. */
  async forgetAll(): Promise<void> {
    for (const { id } of this.#sql.rows<{ id: number }>('SELECT id FROM changes')) await this.#forget(id);
  }

  #putBack(values: { changeId: number; batch: string }): number {
    const sql = this.#sql;
    const replaced = sql.rows<{ id: number; record: number; isOther: number; isVersion: number }>(
      SELECT_REPLACED,
      values,
    );
    for (const { id, record, isOther, isVersion } of replaced) {
      if (isOther && isVersion) this.#history.keepCurrent(id);
      const columns = `${RESPONSE_COLUMNS}, version`;
      sql.run(
        `UPDATE entries SET (${columns}) = (SELECT ${columns} FROM undo WHERE rowid = ?) WHERE id = ?`,
        record,
        id,
      );
      sql.run(
        'UPDATE responses SET head = undo.head FROM undo WHERE undo.rowid = ? AND responses.id = response_id',
        record,
      );
      this.#history.tidy(id);
    }
    const reinserted = sql.run(UNDO_REMOVAL, values).changes;
    for (const { id, record } of sql.rows<{ id: number; record: number }>(SELECT_DISPLACED, values)) {
      const keep = `
        INSERT OR IGNORE INTO versions (entry_id, version, response_id, key, variant, size)
        SELECT ?, ?, response_id, key, variant, size FROM undo WHERE rowid = ?`;
      sql.run(keep, id, this.#history.nextNumber(id), record);
      this.#history.tidy(id);
    }
    return replaced.length + reinserted;
  }

  #find(token: string | undefined): ChangeRow | undefined {
    return this.#sql.row(
      `${SELECT_CHANGES} AND token = coalesce(?, token) ORDER BY id DESC LIMIT 1`,
      this.#now() - KEPT_MS,
      token ?? null,
    );
  }

  /** The id of the change, which is made if this is its first transaction, or if it has been undone meanwhile. */
  #begin(kind: ChangeKind, token: string): number {
    const known = this.#sql.value<number>('SELECT id FROM changes WHERE token = ?', token);
    const insert = 'INSERT INTO changes (token, kind, changed_at) VALUES (?, ?, ?)';
    return known ?? Number(this.#sql.run(insert, token, kind, this.#now()).lastInsertRowid);
  }

  async #change(
    kind: ChangeKind,
    ids: readonly number[],
    job: Job,
    apply: (values: { changeId: number; batch: string }) => number,
  ): Promise<Change> {
    const token = randomUUID();
    return this.#finish(
      token,
      await batchesFor(kind)(this.#sql, ids, job, (batch) =>
        apply({ changeId: this.#begin(kind, token), batch }),
      ),
    );
  }

  async #finish(token: string, count: number): Promise<Change> {
    if (count === 0) {
      if (this.#sql.row('SELECT 1 FROM changes WHERE token = ?', token))
        this.#sql.write(() => this.#sql.run('DELETE FROM changes WHERE token = ?', token));
      return { count, undo: null };
    }
    const changes = this.#sql.rows<{ id: number; at: number }>(
      'SELECT id, changed_at AS at FROM changes ORDER BY id DESC',
    );
    for (const [index, { id, at }] of changes.entries()) {
      if (index >= KEPT_CHANGES || at < this.#now() - KEPT_MS) await this.#forget(id);
    }
    return { count, undo: token };
  }

  async #forget(changeId: number): Promise<void> {
    await inBatches(
      this.#sql,
      this.#recordsOf(changeId),
      {},
      (batch) => this.#sql.run(`DELETE FROM undo WHERE ${RECORDS_IN_BATCH}`, { changeId, batch }).changes,
    );
    this.#sql.write(() => this.#sql.run('DELETE FROM changes WHERE id = ?', changeId));
  }

  #recordsOf(changeId: number): number[] {
    return JSON.parse(
      this.#sql.value('SELECT json_group_array(rowid) FROM undo WHERE change_id = ?', changeId) ?? '[]',
    );
  }
}

function batchesFor(kind: ChangeKind): typeof inBatchesOfEntries {
  return kind === 'delete' ? inBatchesOfEntries : inBatches;
}

/** For a client, so that deleted content goes even if no further change is ever made. It does a little at a time. */
export function dropSomeExpiredChanges(sql: Connection, nowMs: number): void {
  const expired = `SELECT undo.rowid FROM changes CROSS JOIN undo ON change_id = changes.id WHERE changed_at < ? LIMIT ${DROPPED_AT_ONCE}`;
  if (sql.row(expired, nowMs - KEPT_MS))
    sql.write(() => sql.run(`DELETE FROM undo WHERE rowid IN (${expired})`, nowMs - KEPT_MS));
}
