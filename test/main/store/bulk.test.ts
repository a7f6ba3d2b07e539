import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Changes } from '../../../main/store/sqlite/changes.ts';
import {
  dropListIndexes,
  entryCount,
  hasListIndexes,
  missingListIndexes,
} from '../../../main/store/sqlite/list-indexes.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { fillCache } from '../../bench/large-cache.ts';
import { scratchFolder } from '../../support/scratch.ts';

function inspect(path) {
  const store = new SqliteStore(path, { role: 'inspector' });
  onTestFinished(() => store.close());
  return store.file;
}

test('a very large delete, its undo and a cut-off change all leave the indexes that lists need', {
  timeout: 60_000,
}, async () => {
  const path = join(scratchFolder(), 'cache.db');
  fillCache(path, 51_000);
  const file = inspect(path);
  const { db } = file.sql;
  const changes = new Changes(file, Date.now);

  await changes.remove(
    Array.from({ length: 50_000 }, (_, index) => index + 1),
    {},
  );
  expect([entryCount(db), missingListIndexes(db)]).toEqual([1000, []]);
  await changes.undo(undefined);
  expect([entryCount(db), hasListIndexes(db)]).toEqual([51_000, true]);

  dropListIndexes(db);
  expect(hasListIndexes(inspect(path).sql.db)).toBe(true);
});
