import { renameSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { CHUNK_BYTES } from '../../../main/store/sqlite/bodies.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { clearTraffic, readTraffic } from '../../../main/store/sqlite/traffic.ts';
import { at } from '../../support/messages.ts';
import { scratchFile } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

/** A client's store, and another program's connection to its file. */
function setUp() {
  const path = scratchFile();
  const client = storeOn(path);
  const other = connect(path);
  onTestFinished(() => void other.close());
  return { ...client, path, other };
}

test('an entry in memory outlives another program’s hit counts, but not its delete', async () => {
  const { put, lookup, other } = setUp();
  await put('body');
  await lookup();
  const held = await lookup();
  other.exec('UPDATE entries SET hits = 5');
  expect(await lookup()).toBe(held);
  other.exec('DELETE FROM entries');
  expect(await lookup()).toEqual([]);
});

test('an entry in memory follows the store’s own changes', async () => {
  const { store, put, lookup } = setUp();
  const heldNow = () => lookup().then(lookup);
  await put('old');
  await heldNow();
  const entry = await put('new');
  expect(await heldNow()).toEqual([entry]);
  await store.update({ ...entry, statusText: 'Renewed' });
  expect(await heldNow()).toMatchObject([{ statusText: 'Renewed' }]);
  await store.remove(entry);
  expect(await heldNow()).toEqual([]);
});

test('a body that arrives while the cache is cleared is not stored', async () => {
  const { begin, lookup, other } = setUp();
  const writer = begin();
  writer.append(Buffer.alloc(CHUNK_BYTES + 1));
  other.exec('DELETE FROM responses');
  expect(() => writer.commit()).toThrow('cleared while the body was arriving');
  expect(await lookup()).toEqual([]);
});

test('a download that was abandoned is swept up after a day', () => {
  const { begin, other } = setUp();
  for (const hours of [0, 23, 25])
    begin({ responseTimeMs: at(hours * 3600) }).append(Buffer.alloc(CHUNK_BYTES + 1));
  expect(other.prepare('SELECT pending_since FROM responses ORDER BY id').pluck().all()).toEqual([
    at(23 * 3600),
    at(25 * 3600),
  ]);
});

test.each([2, 4, 9])('a body of 4 bytes that now has %i others is a miss', async (length) => {
  const { put, read, other } = setUp();
  const entry = await put('body');
  other.prepare('UPDATE responses SET body = ?').run(Buffer.alloc(length));
  expect(await read(entry)).toBeUndefined();
});

test('a locked file serves reads, refuses writes, and takes them again afterwards', async () => {
  const { store, put, read, lookup, other } = setUp();
  const entry = await put('body');
  other.exec('BEGIN IMMEDIATE');
  await expect(put('new')).rejects.toThrow('locked');
  expect(() => store.remove(entry)).toThrow('locked');
  expect(String(await read(entry))).toBe('body');
  other.exec('ROLLBACK');
  expect([await put('new')]).toEqual(await lookup());
});

test.skipIf(process.platform === 'win32')(
  'a store follows a file that takes the place of its own',
  async () => {
    const { put, lookup, path } = setUp();
    await put('body');
    for (const suffix of ['-wal', '-shm', '']) renameSync(path + suffix, `${path}.old${suffix}`);
    new SqliteStore(path).file.close();
    await expect.poll(lookup, { timeout: 5000 }).toEqual([]);
  },
);

test('the traffic log keeps the latest of a flood, with secrets masked and long texts cut', () => {
  const store = new SqliteStore(scratchFile()).file;
  onTestFinished(() => store.close());
  expect(readTraffic(store.sql, 0, 1)).toEqual({ rows: [], oldestId: null });
  const url = `http://me:secret@a.example/${'x'.repeat(3000)}`;
  for (let atMs = 0; atMs < 450; atMs++) store.logTraffic({ atMs, url, reason: { code: 'fresh' }, ms: 1 });
  store.usage.flush();
  const { rows } = readTraffic(store.sql, 0, 999);
  expect([rows.length, rows[0].atMs, rows[0].url.length]).toEqual([400, 449, 2001]);
  expect(rows.at(-1)).toMatchObject({ atMs: 50, skipped: 50, url: expect.not.stringContaining('secret') });
  clearTraffic(store.sql);
  expect(readTraffic(store.sql, 0, 1).rows).toEqual([]);
});
