import { expect, test } from 'vitest';
import { setPinned } from '../../../main/store/sqlite/space.ts';
import { readRuns } from '../../../main/store/sqlite/traffic.ts';
import { responseWith } from '../../support/messages.ts';
import { scratchFile } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

function commitTogether(store, key, body) {
  const writer = store.write({ ...responseWith({}), key, variant: '' }, { hasCompany: () => true });
  writer.append(body);
  return writer.commit();
}

test('writes that come together share a transaction', async () => {
  const { store } = storeOn(scratchFile());
  const { sql } = store.file;
  const before = sql.commits;
  await Promise.all(['a', 'b', 'c'].map((key) => commitTogether(store, key, Buffer.from(key))));
  expect([sql.commits - before, sql.value('SELECT count(*) FROM entries')]).toEqual([1, 3]);
});

test('a write that is refused takes none of its company with it', async () => {
  const { store } = storeOn(scratchFile());
  store.file.sql.run('UPDATE capacity SET max_entry_bytes = 4');
  const bodies = ['one', 'too long', 'two'];
  const results = await Promise.allSettled(
    bodies.map((body) => commitTogether(store, body, Buffer.from(body))),
  );
  expect(results[1].reason.code).toBe('BODY_TOO_LARGE');
  expect(bodies.map((key) => store.lookup(key).length)).toEqual([1, 0, 1]);
});

test('a scan pushes nothing out of memory, but what is read twice does', async () => {
  const { store, put, read } = storeOn(scratchFile());
  const keys = Array.from({ length: 140 }, (_, index) => `key ${index}`);
  for (const key of keys) await put(Buffer.alloc(500_000), { key });
  const isHeld = (key) => store.inMemory().entries(key).length > 0;

  for (const key of keys) await read(store.lookup(key)[0]);
  expect([keys[0], keys.at(-1)].map(isHeld)).toEqual([true, false]);
  for (const key of keys) await read(store.lookup(key)[0]);
  expect([keys[0], keys.at(-1)].map(isHeld)).toEqual([false, true]);
});

test('pinning goes on past its first batch', async () => {
  const { store, put } = storeOn(scratchFile());
  const { sql } = store.file;
  const absent = Array.from({ length: 2500 }, (_, index) => 1000 + index);
  const { id } = await put('body');
  expect(await setPinned(sql.db, [...absent, Number(id)], true)).toBe(1);
});

test('a run is saved again when it ends, and only the latest runs are kept', () => {
  const { store } = storeOn(scratchFile());
  for (let nth = 1; nth <= 201; nth++) store.logRun({ id: `run ${nth}` });
  store.logRun({ id: 'run 201', end: { exitCode: 0 } });
  const runs = readRuns(store.file.sql);
  expect([runs.length, runs[0].end, runs.at(-1).id]).toEqual([200, { exitCode: 0 }, 'run 2']);
});
