import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, DamagedCacheError } from '../../../../shared/errors.ts';
import { defaultCachePath } from '../../../home.ts';
import { hasOurApplicationId, MAGIC } from '../file-header.ts';

const SEARCHED_BYTES = 1024 * 1024;

/** A row of our schema as SQLite stores it: the type, name and table, with nothing in between. */
const SCHEMA_ROW =
  /index(?:responses_pendingresponses|undo_by_changeundo|sends_by_timesends)|trigger(?:undo_droppedundo|response_deletedresponses)/;

/** Whether `error`, or what caused it, is SQLite's word that a file is damaged. */
export function isDamage(error: unknown): boolean {
  if (error instanceof DamagedCacheError || /^SQLITE_(?:CORRUPT|NOTADB)/.test(codeOf(error) ?? ''))
    return true;
  return error instanceof Error && isDamage(error.cause);
}

/** Whether a file that SQLite cannot read was once a cache, rather than someone's own file. The default cache always was. */
export function wasACache(path: string): boolean {
  if (path === defaultCachePath()) return true;
  const start = readStart(path);
  const text = start.toString('latin1');
  if (hasOurApplicationId(start)) return true;
  // An archive that holds a cache has the same names, and a whole header further in.
  if (text.includes(MAGIC, 1)) return false;
  return SCHEMA_ROW.test(text);
}

function readStart(path: string): Buffer {
  const buffer = Buffer.alloc(SEARCHED_BYTES);
  const file = openSync(path, 'r');
  try {
    return buffer.subarray(0, readSync(file, buffer));
  } finally {
    closeSync(file);
  }
}
