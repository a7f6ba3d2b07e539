import fs from 'node:fs';
import type { Statement } from 'better-sqlite3';
import { openCopy } from '../../store/sqlite/doctor/copy.ts';
import { connect, type Database } from '../../store/sqlite/driver.ts';
import { readSqliteHeader } from './sqlite-header.ts';

/** Another tool's database, which is opened for writing only for the length of a change. */
export class SqliteFile {
  readonly #path: string;
  #reading: Database | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** It may show the file as it was when it was first asked for. After `close`, the next one shows it anew. */
  get reading(): Database {
    this.#reading ??= openUntouched(this.#path);
    return this.#reading;
  }

  change(work: (db: Database) => void): void {
    this.close();
    const db = distrusting(connect(this.#path, { fileMustExist: true }));
    try {
      db.transaction(work).immediate(db);
    } finally {
      db.close();
    }
  }

  close(): void {
    this.#reading?.close();
    this.#reading = undefined;
  }
}

/** In WAL mode even a reader makes files beside the database, so then it reads a copy. */
function openUntouched(path: string): Database {
  const open = (file: string): Database =>
    distrusting(connect(file, { readonly: true, fileMustExist: true }));
  return readSqliteHeader(path)?.usesWal ? openCopy(path, open) : open(path);
}

let lastListed: { stamp: string; tables: string[] } | undefined;

/** Empty for a file that is not a readable SQLite database. Remembered, since each format asks in turn. */
export function tablesOf(path: string): string[] {
  const stamp = [
    path,
    ...['', '-wal'].map((suffix) => fs.statSync(path + suffix, { throwIfNoEntry: false })?.mtimeMs),
  ].join();
  if (lastListed?.stamp !== stamp)
    lastListed = { stamp, tables: readSqliteHeader(path) ? listTables(path) : [] };
  return lastListed.tables;
}

function listTables(path: string): string[] {
  const file = new SqliteFile(path);
  try {
    return file.reading
      .prepare<[], string>("SELECT name FROM sqlite_schema WHERE type = 'table'")
      .pluck()
      .all();
  } catch {
    return [];
  } finally {
    file.close();
  }
}

/** The file's own views and triggers may then call no function that has side effects. */
function distrusting(db: Database): Database {
  db.pragma('trusted_schema = OFF');
  return db;
}

/** Every row, by a statement that gives the first after an id. A damaged table could otherwise lead round for ever. */
export function* rowsAfter<Row extends { id: number }>(after: Statement<[number], Row>): Generator<Row> {
  for (let row = after.get(-1); row !== undefined; ) {
    yield row;
    const next = after.get(row.id);
    if (next !== undefined && !(next.id > row.id)) throw new Error('its database is damaged');
    row = next;
  }
}
