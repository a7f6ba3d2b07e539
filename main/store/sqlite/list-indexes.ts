import type { Database } from './driver.ts';

/** Below this many entries a list reads them all in a few milliseconds, and each write is spared seven pages. */
export const INDEXED_FROM_ENTRIES = 50_000;

const COLUMNS = ['host', 'stored_at', 'expires_at', 'status', 'media_type', 'size', 'hits'];

export function hasListIndexes(db: Database): boolean {
  const names = JSON.stringify(COLUMNS.map((column) => `entries_by_${column}`));
  const select = 'SELECT count(*) FROM sqlite_schema WHERE name IN (SELECT value FROM json_each(?))';
  return db.prepare(select).pluck().get(names) === COLUMNS.length;
}

export function isLarge(db: Database): boolean {
  return Number(db.prepare('SELECT total(count) FROM tallies').pluck().get()) >= INDEXED_FROM_ENTRIES;
}

/** One statement for each index that lists sort and filter by, so that others can write in between. */
export const CREATE_LIST_INDEXES = COLUMNS.map(
  (column) => `CREATE INDEX IF NOT EXISTS entries_by_${column} ON entries (${column})`,
);
export const DROP_LIST_INDEXES = COLUMNS.map((column) => `DROP INDEX IF EXISTS entries_by_${column}`);

/** Gives a large cache its list indexes, and a small one none. */
export function fitListIndexes(db: Database): void {
  for (const statement of isLarge(db) ? CREATE_LIST_INDEXES : DROP_LIST_INDEXES) db.exec(statement);
}
