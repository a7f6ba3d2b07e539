// The disk only says that it is full here. test/faults fills a real one.

import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { replaceWithEmpty, shrinkInMemory } from '../../../main/store/sqlite/full-disk.ts';
import { bytesAt } from '../../../main/store/sqlite/space.ts';
import { scratchFile } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

const LARGE = Buffer.alloc(500_000, 'body');

function reportDisk(stats) {
  const statfs = vi.spyOn(fs, 'statfsSync').mockReturnValue({ bsize: 4096, blocks: 1000, ...stats });
  onTestFinished(() => statfs.mockRestore());
  return statfs;
}

test('a write is refused while the disk is full, and taken once there is room', async () => {
  const { put, lookup } = storeOn(scratchFile());
  const statfs = reportDisk({ bavail: 10 });
  await expect(put('body')).rejects.toThrow('the disk is full');
  expect(await lookup()).toEqual([]);
  statfs.mockRestore();
  expect([await put('body')]).toEqual(await lookup());
});

test('a file system that tells no size is not taken for full', async () => {
  const { put } = storeOn(scratchFile());
  reportDisk({ bavail: 0, blocks: 0 });
  expect(await put('body')).toMatchObject({ size: 4 });
});

test('entries are deleted with no room to spare, and the others stay whole', async () => {
  const { store, put, read, lookup } = storeOn(scratchFile());
  const [doomed, kept] = [await put(LARGE, { key: 'doomed' }), await put('kept')];
  reportDisk({ bavail: 0 });
  expect(shrinkInMemory(store, [Number(doomed.id)])).toBe(true);
  expect(bytesAt(store.path)).toBeLessThan(LARGE.length);
  expect([store.lookup('doomed'), await lookup(), String(await read(kept))]).toEqual([[], [kept], 'kept']);
});

test('a file that another program has open is not written over', async () => {
  const { store, put, lookup } = storeOn(scratchFile());
  const entry = await put(LARGE);
  const other = connect(store.path);
  onTestFinished(() => void other.close());
  other.prepare('SELECT count(*) FROM entries').get();
  expect(shrinkInMemory(store, [Number(entry.id)])).toBe(false);
  expect(await lookup()).toEqual([entry]);
});

test('a cache that is replaced by an empty one remembers what hosts have asked for', async () => {
  const { store, put, lookup } = storeOn(scratchFile());
  await put(LARGE);
  store.throttleLog.pause('a.example', 5);
  replaceWithEmpty(store);
  expect(bytesAt(store.path)).toBeLessThan(LARGE.length);
  expect([await lookup(), store.throttleLog.pausedUntil('a.example')]).toEqual([[], 5]);
});
