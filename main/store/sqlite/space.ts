import { setTimeout } from 'node:timers/promises';
import type { Compaction, Space } from '../../../shared/contract/space.ts';
import { codeOf } from '../../../shared/errors.ts';
import { sizeOf } from './disk-room.ts';
import type { Database } from './driver.ts';
import { fitListIndexes } from './list-indexes.ts';

const BATCH_ROWS = 2000;
/** Writers in other processes poll for the lock, so it is left free for a moment after each batch. */
const PAUSE_MS = 5;

/** What takes the space, and what eviction has done. */
export function readSpace(db: Database): Pick<Space, 'pinned' | 'versions' | 'evicted' | 'unusedBytes'> {
  const row = <Row>(sql: string): Row | undefined => db.prepare<[], Row>(sql).get();
  const pinned = row<Space['pinned']>(
    'SELECT count(*) AS count, total(size) AS bytes FROM entries WHERE pinned = 1',
  );
  const evicted = row<Space['evicted']>('SELECT count, bytes, last_at AS lastAt FROM evictions');
  const unused = row<{ bytes: number }>(
    'SELECT freelist_count * page_size AS bytes FROM pragma_freelist_count, pragma_page_size',
  );
  return {
    pinned: pinned ?? { count: 0, bytes: 0 },
    versions: row('SELECT count(*) AS count, total(size) AS bytes FROM versions') ?? { count: 0, bytes: 0 },
    evicted: evicted ?? { count: 0, bytes: 0, lastAt: null },
    unusedBytes: unused?.bytes ?? 0,
  };
}

export function isPinned(db: Database, id: string): boolean {
  return db.prepare('SELECT pinned FROM entries WHERE id = ?').pluck().get(id) === 1;
}

/** Gives the number of entries that changed. Cancelling stops it between batches. */
export async function setPinned(
  db: Database,
  ids: readonly number[],
  pinned: boolean,
  signal?: AbortSignal,
): Promise<number> {
  const update = db.prepare(
    'UPDATE entries SET pinned = :pinned WHERE id IN (SELECT value FROM json_each(:batch)) AND pinned <> :pinned',
  );
  let count = 0;
  for (let done = 0; done < ids.length && !signal?.aborted; done += BATCH_ROWS) {
    if (done > 0) await setTimeout(PAUSE_MS);
    const batch = JSON.stringify(ids.slice(done, done + BATCH_ROWS));
    count += update.run({ pinned: Number(pinned), batch }).changes;
  }
  return count;
}

/** The database with its write-ahead log. */
export function diskBytes(db: Database): number {
  return bytesAt(db.name);
}

export function bytesAt(path: string): number {
  return sizeOf(path) + sizeOf(`${path}-wal`);
}

/** Rewrites the file without its unused pages. */
function shrink(db: Database): void {
  db.exec('VACUUM');
  db.pragma('wal_checkpoint(TRUNCATE)');
}

export async function compact(db: Database, dropUndo: () => Promise<void>): Promise<Compaction> {
  const bytesBefore = diskBytes(db);
  await dropUndo();
  shrink(db);
  const bytesAfter = diskBytes(db);
  return { freedBytes: Math.max(0, bytesBefore - bytesAfter), diskBytes: bytesAfter };
}

/** Empties the cache in place, so that other processes can go on using the file. */
export function nuke(db: Database): { count: number; freedBytes: number } {
  const bytesBefore = diskBytes(db);
  const count = db.transaction(emptyTables).immediate(db);
  try {
    shrink(db);
  } catch (error) {
    // The entries are gone either way, and the result says how little was freed.
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
  }
  return { count, freedBytes: Math.max(0, bytesBefore - diskBytes(db)) };
}

function emptyTables(db: Database): number {
  // SQLite empties a table in one step, rather than row by row, only while it has no triggers.
  const triggers = db
    .prepare<[], { name: string; sql: string }>("SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'")
    .all();
  for (const { name } of triggers) db.exec(`DROP TRIGGER "${name.replaceAll('"', '""')}"`);
  const { changes } = db.prepare('DELETE FROM entries').run();
  for (const table of [
    'tallies',
    'versions',
    'changes',
    'undo',
    'edit_log',
    'responses',
    'chunks',
    'traffic',
    'runs',
  ])
    db.exec(`DELETE FROM ${table}`);
  db.exec('UPDATE usage SET hits = 0, revalidations = 0, misses = 0, bytes_saved = 0');
  db.exec('UPDATE edits SET count = count + 1, bytes = 0, version_bytes = 0');
  fitListIndexes(db);
  db.exec('UPDATE evictions SET count = 0, bytes = 0, last_at = NULL');
  for (const { sql } of triggers) db.prepare(sql).run();
  return changes;
}
