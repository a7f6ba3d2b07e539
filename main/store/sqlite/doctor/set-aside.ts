import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../../../shared/errors.ts';
import { moveSync, withFileLock } from '../../../files.ts';
import { openDatabase } from '../database.ts';

/** Tells the file at `path` from one that takes its place. `undefined` if there is none. */
export function identityOf(path: string): bigint | undefined {
  try {
    return statSync(path, { bigint: true }).ino;
  } catch {
    return undefined;
  }
}

/**
 * Moves a damaged cache to a dated name, which it gives, and starts an empty one in its place.
 * Gives `undefined` if the file is no longer `identity`, because another process was quicker.
 */
export function setAside(path: string, identity: bigint | undefined): string | undefined {
  try {
    return withFileLock(lockOf(path), () =>
      identity !== undefined && identityOf(path) === identity ? replace(realpathSync(path)) : undefined,
    );
  } catch (cause) {
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The cache ${path} is damaged, and cannot be set aside: ${messageOf(cause)}. Close the programs that use it, and check the folder’s permissions.`,
      { cause },
    );
  }
}

/** Waits while another process sets the file aside. */
export function awaitSettingAside(path: string): void {
  if (existsSync(lockOf(path))) withFileLock(lockOf(path), () => {});
}

/** A name beside `path` that no file has, such as cache.damaged-20270131-120000.db. */
export function datedName(path: string, label: string): string {
  const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  const stem = join(dirname(path), `${basename(path, extname(path))}.${label}-${stamp}`);
  for (let nth = 1; ; nth++) {
    const name = `${stem}${nth === 1 ? '' : `-${nth}`}${extname(path)}`;
    if (!existsSync(name)) return name;
  }
}

function replace(path: string): string {
  const aside = datedName(path, 'damaged');
  // The database goes last, or a new one could take over its log.
  for (const suffix of ['-wal', '-shm', '-journal', '']) moveIfThere(path + suffix, aside + suffix);
  const db = openDatabase(path, { create: true });
  try {
    // Requests under way still hold ids from the old file, which must name no body in this one.
    db.prepare(
      `INSERT INTO sqlite_sequence SELECT 'responses', CAST(? AS INTEGER)
       WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'responses')`,
    ).run(Date.now());
  } finally {
    db.close();
  }
  return aside;
}

function moveIfThere(from: string, to: string): void {
  try {
    moveSync(from, to);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

function lockOf(path: string): string {
  return `${path}-setting-aside`;
}
