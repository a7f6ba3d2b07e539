import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSource } from '../../../main/sources/open.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { scratchFile } from '../../support/scratch.ts';

const OPTIONS = { now: Date.now, maxDecodedBytes: 1000, isProgressive: false, create: false };

/** Gives `written`, or the code with which SQLite refused. */
function inAnotherProcess(path, sql) {
  const script = `
    const db = new (require('better-sqlite3'))(process.argv[1], { timeout: 0 });
    try { db.exec(process.argv[2]); console.log('written'); } catch (error) { console.log(error.code); }
    db.close();`;
  return execFileSync(process.execPath, ['-e', script, path, sql], {
    cwd: import.meta.dirname,
    encoding: 'utf8',
  }).trim();
}

function linkTo(path) {
  const link = scratchFile('link.db');
  symlinkSync(path, link);
  return link;
}

test.each([
  ['its own path', (path) => path],
  ['its folder', dirname],
  ['a link', linkTo],
])('a cache in use keeps its locks when it is opened again by %s', async (_, locate) => {
  const path = scratchFile('cache.db');
  const db = openDatabase(path, { create: true });
  onTestFinished(() => void db.close());
  db.exec('BEGIN IMMEDIATE');

  await openSource(locate(path), OPTIONS).close();

  expect(inAnotherProcess(path, 'BEGIN IMMEDIATE')).toBe('SQLITE_BUSY');
  db.exec('ROLLBACK');
  // Only the last user of a file may end its log.
  expect(inAnotherProcess(path, 'PRAGMA journal_mode = DELETE')).toBe('SQLITE_BUSY');
});
