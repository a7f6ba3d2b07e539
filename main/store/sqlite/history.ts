import type { Entry } from '../store.ts';
import type { Connection } from './connection.ts';
import type { EntryColumns } from './entry-rows.ts';
import { ENTRY_COLUMNS, FROM_ENTRIES, toEntry } from './entry-rows.ts';

/** An earlier response of an entry. Its `id` is the entry's. */
export type Version = Entry & { version: number };

/** The responses that entries held before their current ones. All that writes runs in the caller's transaction. */
export class History {
  readonly #sql: Connection;

  constructor(sql: Connection) {
    this.#sql = sql;
  }

  /** The current response first, and then the others as they were replaced, the latest first. Damaged ones are left out. */
  of(entryId: string): Version[] {
    const select = `
      SELECT ${ENTRY_COLUMNS}, version, 1e18 AS rank ${FROM_ENTRIES} WHERE entries.id = +:entryId
      UNION ALL
      SELECT entry_id, key, variant, response_id, size, NULL, head, version, versions.id
      FROM versions JOIN responses ON responses.id = response_id WHERE entry_id = +:entryId
      ORDER BY rank DESC`;
    return this.#sql.lists<EntryColumns>(select, { entryId }).flatMap((row) => {
      const entry = toEntry(row);
      return entry ? { ...entry, version: Number(row[7]) } : [];
    });
  }

  /** Keeps the current response of an entry that is about to get another. */
  keepCurrent(entryId: number): void {
    const insert = `
      INSERT INTO versions (entry_id, version, response_id, key, variant, size)
      SELECT id, version, response_id, key, variant, size FROM entries WHERE id = ?`;
    this.#sql.run(insert, entryId);
  }

  nextNumber(entryId: number): number {
    const select = `
      SELECT 1 + max(version) FROM (
        SELECT version FROM entries WHERE id = :entryId UNION ALL SELECT version FROM versions WHERE entry_id = :entryId)`;
    return this.#sql.value(select, { entryId }) ?? 1;
  }

  /** After the entry has got another response: drops the version that is current again, and those past the limit. */
  tidy(entryId: number): void {
    this.#sql.run(
      'DELETE FROM versions WHERE response_id = (SELECT response_id FROM entries WHERE id = ?)',
      entryId,
    );
    // What an edit has replaced stays, whatever the limit.
    const trim = `
      DELETE FROM versions WHERE id IN (
        SELECT id FROM versions WHERE entry_id = :entryId ORDER BY id DESC
        LIMIT -1 OFFSET (SELECT iif(edited, 1e9, max_versions) FROM capacity, entries WHERE id = :entryId))`;
    this.#sql.run(trim, { entryId });
  }
}
