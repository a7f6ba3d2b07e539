import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { connect, type Database } from '../../store/sqlite/driver.ts';
import { APPLICATION_ID } from '../../store/sqlite/schema.ts';
import { Folder } from './folder.ts';

const MAGIC = 'SQLite format 3\0';
const HEADER_BYTES = 100;
const WAL_VERSION = 2;

function headerOf(path: string): Buffer | undefined {
  const real = fs.realpathSync(path);
  const header = new Folder(dirname(real)).use(basename(real), ({ read }) => read(0, HEADER_BYTES));
  return header.length === HEADER_BYTES && header.toString('latin1', 0, MAGIC.length) === MAGIC
    ? header
    : undefined;
}

/** Whether the file's header marks it as a Cachescope cache. */
export function isOwnFile(path: string): boolean {
  return headerOf(path)?.readUInt32BE(68) === APPLICATION_ID;
}

/** Reads another tool's database. In WAL mode even a reader makes files beside it, so then it reads a copy. */
export function openUntouched(path: string): Database {
  if (headerOf(path)?.[18] !== WAL_VERSION)
    return distrusting(connect(path, { readonly: true, fileMustExist: true }));
  const folder = fs.mkdtempSync(join(tmpdir(), 'cachescope-'));
  const removeCopy = (): void => fs.rmSync(folder, { recursive: true, force: true });
  try {
    const [real, copy] = [fs.realpathSync(path), join(folder, 'copy.db')];
    for (const suffix of ['', '-wal'].filter((each) => fs.existsSync(real + each))) {
      fs.copyFileSync(real + suffix, copy + suffix, fs.constants.COPYFILE_FICLONE);
    }
    const db = distrusting(connect(copy, { readonly: true }));
    const close = db.close.bind(db);
    db.close = () => {
      close();
      removeCopy();
      return db;
    };
    return db;
  } catch (error) {
    removeCopy();
    throw error;
  }
}

export function openForChanges(path: string): Database {
  return distrusting(connect(path, { fileMustExist: true }));
}

let lastListed: { stamp: string; tables: string[] } | undefined;

/** Empty for a file that is not a readable SQLite database. Remembered, since each format asks in turn. */
export function tablesOf(path: string): string[] {
  const stamp = [
    path,
    ...['', '-wal'].map((suffix) => fs.statSync(path + suffix, { throwIfNoEntry: false })?.mtimeMs),
  ].join();
  if (lastListed?.stamp !== stamp) lastListed = { stamp, tables: headerOf(path) ? listTables(path) : [] };
  return lastListed.tables;
}

function listTables(path: string): string[] {
  let db: Database | undefined;
  try {
    db = openUntouched(path);
    return db.prepare<[], string>("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  } catch {
    return [];
  } finally {
    db?.close();
  }
}

/** The file's own views and triggers may then call no function that has side effects. */
function distrusting(db: Database): Database {
  db.pragma('trusted_schema = OFF');
  return db;
}
