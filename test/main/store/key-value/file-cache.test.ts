import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { FileCache } from '../../../../main/store/key-value/file-cache.ts';
import { scratchFile, scratchFolder } from '../../../support/scratch.ts';

test('each key is one private file inside the folder, which may be deleted at any time', async () => {
  const folder = scratchFile('cache');
  const cache = new FileCache(folder);
  rmSync(folder, { recursive: true });
  const keys = ['../up', '..', '', 'a', 'A', 'http://a.example/b', 'x'.repeat(999)];
  for (const key of keys) await cache.set(key, key);
  expect(await Promise.all(keys.map((key) => cache.get(key)))).toEqual(keys);
  expect([readdirSync(dirname(folder)), readdirSync(folder).length]).toEqual([['cache'], keys.length]);
  expect([folder, join(folder, 'a')].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
});

test('a reader never sees part of a value', async () => {
  const cache = new FileCache(scratchFolder());
  const values = [...'abcdef'].map((letter) => letter.repeat(900_000));
  await cache.set('k', values[0]);
  const reads = values.map(async (value) => (await Promise.all([cache.set('k', value), cache.get('k')]))[1]);
  expect((await Promise.all(reads)).every((value) => values.includes(value))).toBe(true);
});

test('safeName names the files', async () => {
  const folder = scratchFolder();
  await new FileCache(folder, (key) => `${key}.txt`).set('k', 'v');
  expect(readdirSync(folder)).toEqual(['k.txt']);
});

test.each(['../up', 'a\\b', '..', '', undefined])('a safeName of %j is refused', async (name) => {
  const cache = new FileCache(scratchFile('cache'), () => name);
  for (const call of [() => cache.set('k', 'v'), () => cache.get('k'), () => cache.delete('k')]) {
    await expect(call()).rejects.toThrow('not a file name');
  }
});

test('a file is refused as the folder', () => {
  const path = scratchFile();
  writeFileSync(path, 'precious');
  expect(() => new FileCache(path)).toThrow('Cannot make the cache folder');
});
