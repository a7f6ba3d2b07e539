import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { withFileLock, writeWhole, writeWholeSync } from '../../main/files.ts';
import { scratchFolder } from '../support/scratch.ts';

test('a write that fails leaves the old file, and no draft', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'file');
  writeWholeSync(path, 'old');
  const failing = async (draft) => {
    await writeFile(draft, 'ne');
    throw new Error('cut short');
  };
  await expect(writeWhole(path, failing)).rejects.toThrow('cut short');
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['file'], 'old']);
  await writeWhole(path, (draft) => writeFile(draft, 'new'));
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['file'], 'new']);
});

test('processes that share a lock lose none of their changes', async () => {
  const path = join(scratchFolder(), 'count');
  writeFileSync(path, '0');
  const program = `
    import { readFileSync } from 'node:fs';
    import { withFileLock, writeWholeSync } from './main/files.ts';
    const path = process.argv[1];
    for (let turn = 0; turn < 20; turn++)
      withFileLock(path + '.lock', () => writeWholeSync(path, String(Number(readFileSync(path, 'utf8')) + 1)));`;
  await Promise.all([1, 2, 3].map(() => promisify(execFile)(process.execPath, ['-e', program, path])));
  expect(readFileSync(path, 'utf8')).toBe('60');
});

test.each([
  ['long ago', -3600],
  ['before the clock was put back', 3600],
])('a lock that was left %s is taken over', (_, seconds) => {
  const folder = scratchFolder();
  const lock = join(folder, 'lock');
  mkdirSync(lock);
  utimesSync(lock, 0, Date.now() / 1000 + seconds);
  expect(withFileLock(lock, () => 'done')).toBe('done');
  expect(readdirSync(folder)).toEqual([]);
});
