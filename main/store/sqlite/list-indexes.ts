import type { Database } from 'better-sqlite3';

/** Below this many entries a list reads them all in a few milliseconds, and each write is spared seven pages. */
const INDEXED_FROM_ENTRIES = 50_000;

/** What lists sort and filter by. A small cache has only the first, since entries are found by their URL. */
const COLUMNS = ['url', 'host', 'stored_at', 'expires_at', 'status', 'media_type', 'size', 'hits'];

export function entryCount(db: Database): number {
  return Number(db.prepare('SELECT total(count) FROM tallies').pluck().get());
}

export function hasListIndexes(db: Database): boolean {
  return unindexed(db, COLUMNS).length === 0;
}

/** A statement for each index that a cache of this size lacks, so that others can write in between. */
export function missingListIndexes(db: Database): string[] {
  const wanted = entryCount(db) >= INDEXED_FROM_ENTRIES ? COLUMNS : COLUMNS.slice(0, 1);
  return unindexed(db, wanted).map(
    (column) => `CREATE INDEX IF NOT EXISTS entries_by_${column} ON entries (${column})`,
  );
}

export function dropListIndexes(db: Database, columns = COLUMNS): void {
  for (const column of columns) db.exec(`DROP INDEX IF EXISTS entries_by_${column}`);
}

/** Gives a cache the indexes for its size, and no more. */
export function fitListIndexes(db: Database): void {
  if (entryCount(db) < INDEXED_FROM_ENTRIES) dropListIndexes(db, COLUMNS.slice(1));
  for (const statement of missingListIndexes(db)) db.exec(statement);
}

function unindexed(db: Database, columns: string[]): string[] {
  const names = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'index'").pluck().all();
  return columns.filter((column) => !names.includes(`entries_by_${column}`));
}
