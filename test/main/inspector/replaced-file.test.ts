import { renameSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { FOR_A_MINUTE, startRig } from './rig.ts';

test('the inspector lists and stores into a file that has taken the place of its own', async () => {
  const { cache, call, seed, urls, fetch, origin } = await startRig({ '/new': { headers: FOR_A_MINUTE } });
  seed('http://old.test/');
  const before = await call('pulse');
  expect(await urls()).toEqual(['http://old.test/']);

  for (const suffix of ['-wal', '-shm', '']) renameSync(cache + suffix, `${cache}.old${suffix}`);
  const other = new SqliteStore(cache);
  onTestFinished(() => other.close());
  const after = await call('pulse');
  expect(after.count).toBe(0);
  expect(after.revision).not.toBe(before.revision);

  await fetch('/new');
  expect(await urls()).toEqual([origin.url('/new')]);
  expect(other.lookup(origin.url('/new'))).toHaveLength(1);
});

test('a sound cache is never set aside, and a window cannot open its proxy to other computers', async () => {
  const { call } = await startRig();
  await expect(call('setAside')).rejects.toThrow('not a damaged cache');
  const proxy = { port: 0, shared: false, host: '127.0.0.2', password: 'secret' };
  await expect(call('startLocalProxy', proxy)).rejects.toThrow('cachescope serve');
});
