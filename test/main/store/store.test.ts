import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../../main/client/body.ts';
import { CHUNK_BYTES } from '../../../main/store/sqlite/bodies.ts';
import { CacheFile } from '../../../main/store/sqlite/cache-file.ts';
import { Changes, dropSomeExpiredChanges } from '../../../main/store/sqlite/changes.ts';
import { Connection } from '../../../main/store/sqlite/connection.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { nuke } from '../../../main/store/sqlite/space.ts';
import { readHeaders } from '../../../main/store/sqlite/traffic.ts';
import { DAY_MS } from '../../../shared/format.ts';
import { responseWith } from '../../support/messages.ts';
import { scratchFile } from '../../support/scratch.ts';

const newEntry = (variant = '') => ({ ...responseWith({ ETag: '"1"' }), key: 'k', variant });

function setUp(limits = {}) {
  const db = openDatabase(scratchFile(), { create: true });
  const store = new CacheFile(new Connection(db), () => limits);
  onTestFinished(() => store.close());
  const put = (body, variant) => {
    const writer = store.write(newEntry(variant));
    writer.append(Buffer.from(body));
    return writer.commit();
  };
  return { db, store, put, count: (table) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get() };
}

test('without a history, a replaced entry leaves no rows behind', () => {
  const { put, count } = setUp({ maxVersions: 0 });
  put('old'.repeat(50_000));
  put('new'.repeat(50_000));
  expect([count('responses'), count('chunks')]).toEqual([1, 1]);
});

test('a large body is invisible until committed, and a discarded one leaves nothing', () => {
  const { store, count } = setUp();
  const writer = store.write(newEntry());
  writer.append(Buffer.alloc(2 * CHUNK_BYTES + 1));
  expect([store.lookup('k'), count('chunks')]).toEqual([[], 2]);
  writer.discard();
  expect([count('responses'), count('chunks')]).toEqual([0, 0]);
});

test.each(['removed', 'replaced', 'nuked'])(
  'C57: a reader finishes a body that is %s meanwhile',
  async (fate) => {
    const { db, store, put } = setUp({ maxVersions: 0 });
    const bytes = randomBytes(8 * CHUNK_BYTES);
    const entry = put(bytes);
    const body = await store.readBody(entry);
    db.pragma('busy_timeout = 0');
    if (fate === 'removed') store.remove(entry);
    else if (fate === 'replaced') put('new');
    else nuke(db);
    expect((await readAll(body)).equals(bytes)).toBe(true);
    expect(await store.readBody(entry)).toBeUndefined();
  },
);

test.each(['not JSON', 'null', '{"status":200}'])('a head of %s costs only its entry', (head) => {
  const { db, store, put } = setUp();
  const [damaged, sound] = [put('a', 'one'), put('b', 'two')];
  db.prepare('UPDATE responses SET head = ? WHERE id = ?').run(head, damaged.bodyId);
  expect(store.lookup('k')).toEqual([sound]);
});

test('uses are counted, and saved by close', () => {
  const { db, store, put } = setUp();
  const entry = put('12345');
  for (const status of ['hit', 'stale', 'revalidated']) store.recordUse(status, entry, 7);
  for (const status of ['miss', 'bypass']) store.recordUse(status, undefined, 7);
  store.close();
  const reopened = openDatabase(db.name, { create: false });
  expect(reopened.prepare('SELECT * FROM usage').get()).toMatchObject({
    hits: 2,
    revalidations: 1,
    misses: 1,
    bytes_saved: 15,
  });
  expect(reopened.prepare('SELECT hits, used_at FROM entries').get()).toEqual({ hits: 3, used_at: 7 });
  reopened.close();
});

test('an entry is found by its id until it is removed', () => {
  const { store, put } = setUp();
  const entry = put('body');
  expect(store.entry(entry.id)).toEqual(entry);
  store.remove(entry);
  expect(store.entry(entry.id)).toBeUndefined();
});

test('a body of exactly the limit is kept, and stays though the cache is then over its cap', () => {
  const { db, store, put } = setUp({ maxCacheBytes: 4, maxEntryBytes: 4 });
  put('ab', 'pinned');
  db.exec('UPDATE entries SET pinned = 1');
  expect(store.entry(put('body').id)).toMatchObject({ size: 4 });
  expect(() => put('body!')).toThrow('that one entry may take');
});

test('an update leaves alone a response that its entry no longer has', () => {
  const { db, store, put } = setUp();
  const entry = put('body');
  db.exec('UPDATE entries SET id = id + 1');
  store.update({ ...entry, statusText: 'Stale write' });
  expect(store.lookup('k')).toMatchObject([{ statusText: 'OK' }]);
});

function replace(store, old, changes) {
  const writer = store.write({ ...newEntry('language=de'), ...changes }, { replaces: old });
  writer.append(Buffer.from('new'));
  return writer.commit();
}

test('a response with a new Vary is the same entry, with its history', () => {
  const { store, put } = setUp();
  const old = put('old');
  const moved = replace(store, old);
  expect([moved.id, store.lookup('k')]).toEqual([old.id, [moved]]);
  expect(store.history.of(old.id)).toHaveLength(2);
});

test('a part that replaces a whole response is an entry of its own', () => {
  const { store, put } = setUp();
  const old = put('old');
  const part = replace(store, old, { status: 206 });
  expect(part.id).not.toBe(old.id);
  expect(store.lookup('k')).toEqual([part]);
});

test('a change that touches no entry leaves nothing to undo', async () => {
  const { store, put } = setUp();
  const changes = new Changes(store, () => 0);
  const { id } = put('body');
  const journal = changes.journal('restore');
  await journal.around('404', async () => {});
  expect([(await journal.finish()).count, changes.last()]).toEqual([0, null]);

  await changes.expire([Number(id)], undefined, {});
  expect(changes.last()).toMatchObject({ kind: 'expire', count: 1 });
});

test('a client drops what was deleted more than a day ago', async () => {
  const { store, put, count } = setUp();
  await new Changes(store, () => 0).remove([Number(put('body').id)], {});
  dropSomeExpiredChanges(store.sql, DAY_MS - 1);
  expect(count('responses')).toBe(1);
  dropSomeExpiredChanges(store.sql, DAY_MS + 1);
  expect(count('responses')).toBe(0);
});

test('a cache stays over its cap rather than evict a pinned entry or the one just stored', () => {
  const { db, store, put } = setUp({ maxCacheBytes: 6 });
  put('first', 'a');
  db.exec('UPDATE entries SET pinned = 1');
  put('next', 'b');
  expect(store.lookup('k')).toHaveLength(2);
});

test('a body that was stored without checksums is still read', async () => {
  const { db, store, put } = setUp();
  const entry = put('body');
  db.exec('UPDATE responses SET checksums = NULL');
  expect(String(await store.readBody(entry))).toBe('body');
});

test('a file that has lost its limits and its counts still stores', () => {
  const { db, store, put } = setUp();
  db.exec('DELETE FROM capacity; DELETE FROM usage');
  expect([put('body')]).toEqual(store.lookup('k'));
  expect(store.usage.totals()).toMatchObject({ hits: 0 });
});

test('a request that has left the log has no headers', () => {
  expect(readHeaders(setUp().store.sql, 1)).toBeNull();
});

test('removing an entry that has been replaced meanwhile spares a pinned successor', () => {
  const { db, store, put } = setUp();
  const [old, current] = [put('old'), put('new')];
  db.exec('UPDATE entries SET pinned = 1');
  store.remove(old);
  expect(store.lookup('k')).toEqual([current]);
});
