// SQLite needs room to give room back: for its log, and for a second copy of the file. These ways need none.

import fs from 'node:fs';
import { codeOf } from '../../../shared/errors.ts';
import { copyToMemory, MAX_IN_MEMORY_BYTES, migrate, openExclusively } from './database.ts';
import { freeBytesAt } from './disk-room.ts';
import { startAfresh } from './doctor/set-aside.ts';
import type { Database } from './driver.ts';
import { realPathOf, removeSideFiles } from './side-files.ts';
import { bytesAt } from './space.ts';
import type { SqliteStore } from './store.ts';

const LOCK_WAIT_MS = 1000;
/** What a cache remembers apart from its entries. */
const KEPT_TABLES = ['capacity', 'sends', 'pauses'];

/**
 * Deletes entries for good, with all that was kept for undo, in a copy in memory, and writes that over the file.
 * It does nothing, and gives `false`, if the file is too large for that or another program has it open.
 */
export function shrinkInMemory(store: SqliteStore, ids: readonly number[]): boolean {
  const path = realPathOf(store.path);
  if (bytesAt(path) > MAX_IN_MEMORY_BYTES) return false;
  store.release();
  const db = openExclusively(path, LOCK_WAIT_MS);
  let copy: Database | undefined;
  try {
    copy = copyToMemory(db);
    migrate(copy);
    copy.exec('DELETE FROM undo; DELETE FROM changes');
    copy.prepare('DELETE FROM entries WHERE id IN (SELECT value FROM json_each(?))').run(JSON.stringify(ids));
    copy.exec('PRAGMA temp_store = MEMORY; VACUUM');
    // With the mark of a file that has a log, since setting that would take room.
    const image = copy.serialize().fill(2, 18, 20);
    if (image.length > bytesAt(path) + freeBytesAt(path)) return false;
    db.close();
    removeSideFiles(path);
    // In place, so that no other program can take the space in between.
    fs.writeFileSync(path, image, { flag: 'r+', flush: true });
    fs.truncateSync(path, image.length);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    return false;
  } finally {
    db.close();
    copy?.close();
  }
}

/** Puts an empty cache in the file's place. Other programs that have it open move to the new one. */
export function replaceWithEmpty(store: SqliteStore): void {
  const path = realPathOf(store.path);
  const { sql } = store.file;
  const kept = KEPT_TABLES.map((table) => ({
    table,
    rows: sql.rows<object>(`SELECT * FROM ${table}`).map(Object.values),
  }));
  store.release();
  for (const name of [`${path}-wal`, path].filter(fs.existsSync)) {
    // Emptied as well, since a file keeps its space for as long as any program has it open.
    const descriptor = fs.openSync(name, 'r+');
    fs.unlinkSync(name);
    fs.ftruncateSync(descriptor);
    fs.closeSync(descriptor);
    removeSideFiles(path);
  }
  const db = startAfresh(path);
  try {
    db.transaction(() => {
      db.exec('DELETE FROM capacity');
      for (const { table, rows } of kept)
        for (const row of rows) db.prepare(`INSERT INTO ${table} VALUES (${row.map(() => '?')})`).run(row);
    })();
  } finally {
    db.close();
  }
}
