import { crc32 } from 'node:zlib';
import type { Entry } from '../store.ts';
import { monotonicNow } from '../store.ts';
import type { Connection } from './connection.ts';

/** Enough for the responses that arrive during one long download. */
const KEPT_ROWS = 50_000;
const TRIM_EVERY_ROWS = 1000;

/** The search goes back only as far as the request, or to the machine's last start. */
const SELECT_NEWER = `
  SELECT 1 FROM edit_log
  WHERE serial > coalesce((SELECT serial FROM edit_log WHERE logged_at NOT BETWEEN ? AND ? ORDER BY serial DESC LIMIT 1), 0)
    AND key_hash = ? AND coalesce(variant_hash = ?, TRUE) AND known_at > ?`;

export function hashOfKey(key: string): number {
  return crc32(key);
}

/**
 * Which keys have changed lately, for all who use the file. Readers forget just those,
 * and a writer learns that its response has been overtaken.
 */
export class EditLog {
  readonly #sql: Connection;

  constructor(sql: Connection) {
    this.#sql = sql;
  }

  /** Call it right after a statement has changed one entry. `knownAt` is how recent the knowledge behind that was. */
  add({ key, variant }: { key: string; variant?: string }, knownAt?: number): void {
    const insert = 'INSERT OR REPLACE INTO edit_log VALUES ((SELECT count FROM edits), ?, ?, ?, ?)';
    const variantHash = variant === undefined ? null : crc32(variant);
    const serial = Number(
      this.#sql.run(insert, hashOfKey(key), variantHash, knownAt ?? null, monotonicNow()).lastInsertRowid,
    );
    if (serial % TRIM_EVERY_ROWS === 0)
      this.#sql.run('DELETE FROM edit_log WHERE serial < ?', serial - KEPT_ROWS);
  }

  /** Marks all that is known of `key` as outdated, whether or not anything is stored under it. */
  addInvalidation(key: string): void {
    this.#sql.run('UPDATE edits SET count = count + 1');
    this.add({ key }, monotonicNow());
  }

  hasNewer({ key, variant }: Pick<Entry, 'key' | 'variant'>, sentAt: number | undefined): boolean {
    return (
      sentAt !== undefined &&
      this.#sql.value(SELECT_NEWER, sentAt, monotonicNow(), hashOfKey(key), crc32(variant), sentAt) === 1
    );
  }

  /** The hashes of the keys that have changed, or `undefined` if some change was not logged, as a bulk one is not. */
  keysBetween(afterSerial: number, lastSerial: number): number[] | undefined {
    const select = 'SELECT json_group_array(key_hash) FROM edit_log WHERE serial > ? AND serial <= ?';
    const hashes: number[] = JSON.parse(this.#sql.value(select, afterSerial, lastSerial) ?? '[]');
    return hashes.length === lastSerial - afterSerial ? hashes : undefined;
  }
}
