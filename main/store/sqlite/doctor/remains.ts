import fs from 'node:fs';
import { openDatabase } from '../database.ts';
import { connect, type Database } from '../driver.ts';
import { openCopy } from './copy.ts';
import { DamagedCacheError, HEADER_BYTES, isDamage } from './damage.ts';

const PAGE_SIZE_OFFSET = 16;
const PAGE_COUNT_OFFSET = 28;

interface Remains {
  /** `undefined` if not even the list of tables can be read. */
  db: Database | undefined;
  /** Whether `db` is a mended copy, because the file itself does not open. */
  isMended: boolean;
}

/** As much of a cache as SQLite can be made to read. A damaged file is never written to. */
export function openRemains(path: string): Remains {
  try {
    return { db: openDatabase(path, { create: false }), isMended: false };
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  try {
    return { db: openCopy(path, openMended), isMended: true };
  } catch (error) {
    if (!isDamage(error)) throw error;
    return { db: undefined, isMended: true };
  }
}

/** Tries the file's own start, then a new cache's header, and then a new cache's whole first page. */
function openMended(copy: string): Database {
  const page = firstPageOfNewCache(`${copy}.new`);
  let failure: unknown;
  for (const graft of [0, HEADER_BYTES, page.length]) {
    mend(copy, page.subarray(0, graft), page.length);
    const db = connect(copy, { readonly: true });
    try {
      // Has SQLite pass over the parts of the schema that it cannot read.
      db.unsafeMode().pragma('writable_schema = ON');
      db.prepare('SELECT 1 FROM entries, responses, chunks');
      return db;
    } catch (error) {
      db.close();
      failure = error;
    }
  }
  throw new DamagedCacheError(copy, failure);
}

function firstPageOfNewCache(path: string): Buffer {
  openDatabase(path, { create: true }).close();
  const bytes = fs.readFileSync(path);
  return bytes.subarray(0, bytes.readUInt16BE(PAGE_SIZE_OFFSET));
}

/** Drops a partial last page, which SQLite would fill with zeros, and has the header count the pages that are left. */
function mend(path: string, start: Buffer, pageBytes: number): void {
  const file = fs.openSync(path, 'r+');
  try {
    const pages = Math.max(1, Math.floor(fs.fstatSync(file).size / pageBytes));
    const count = Buffer.alloc(4);
    count.writeUInt32BE(pages);
    fs.ftruncateSync(file, pages * pageBytes);
    fs.writeSync(file, start, 0, start.length, 0);
    fs.writeSync(file, count, 0, count.length, PAGE_COUNT_OFFSET);
  } finally {
    fs.closeSync(file);
  }
}
