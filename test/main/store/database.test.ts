import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

const contents = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')]);

test.skipIf(process.platform === 'win32')('a new cache, its folder and its side files are private', () => {
  const path = join(scratchFolder(), 'new', 'cache.db');
  const db = openDatabase(path, { create: true });
  db.exec('UPDATE usage SET hits = 1');
  const modes = [dirname(path), path, `${path}-wal`].map((file) => statSync(file).mode & 0o777);
  expect([db.pragma('journal_mode', { simple: true }), ...modes]).toEqual(['wal', 0o700, 0o600, 0o600]);
  db.close();
});

test.each([
  [
    'a text file',
    (path) => writeFileSync(path, 'my notes\n'.repeat(99)),
    'NOT_A_CACHE',
    'not a SQLite database',
  ],
  ['a file of one byte', (path) => writeFileSync(path, 'x'), 'NOT_A_CACHE', 'not a SQLite database'],
  [
    'another database',
    (path) => connect(path).exec('PRAGMA journal_mode = WAL; CREATE TABLE t (a)').close(),
    'NOT_A_CACHE',
    'another program',
  ],
  [
    'a newer cache',
    (path) => openDatabase(path, { create: true }).exec('PRAGMA user_version = 99').close(),
    'CACHE_TOO_NEW',
    'format 99',
  ],
])('%s is refused and left as it was', (_, make, code, words) => {
  const path = scratchFile();
  make(path);
  const before = contents(dirname(path));
  expect(() => openDatabase(path, { create: true })).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(words) }),
  );
  expect(contents(dirname(path))).toEqual(before);
});

test('a missing cache is created only on request, and a folder is no cache', () => {
  const folder = scratchFolder();
  expect(() => openDatabase(join(folder, 'typo.db'), { create: false })).toThrow('There is no cache at');
  expect(() => openDatabase(folder, { create: true })).toThrow('it is not a file');
  expect(readdirSync(folder)).toEqual([]);
});
