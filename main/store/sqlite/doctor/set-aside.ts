import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../../../shared/errors.ts';
import { moveSync, withFileLock } from '../../../files.ts';
import { openDatabase } from '../database.ts';
import type { Database } from '../driver.ts';
import { identityOf, lockOf, realPathOf } from '../side-files.ts';

/** A request waits for the move, and whoever has the file open may keep it for hours. */
const MOVE_TIMEOUT_MS = 250;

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

export function wasSetAside(path: string, identity: bigint | undefined): boolean {
  awaitSettingAside(path);
  const folder = dirname(realPathOf(path));
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.some((name) => name.includes('.damaged-') && identityOf(join(folder, name)) === identity);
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
  const sideFiles = ['-wal', '-shm', '-journal'];
  try {
    for (const suffix of [...sideFiles, '']) moveIfThere(path + suffix, aside + suffix);
  } catch (error) {
    // A file that stays needs its log.
    for (const suffix of sideFiles) moveIfThere(aside + suffix, path + suffix);
    throw error;
  }
  startAfresh(path).close();
  return aside;
}

/** Makes an empty cache where another has just been taken away. */
export function startAfresh(path: string): Database {
  const db = openDatabase(path, { create: true });
  // Requests under way still hold ids from the old file, which must name no body in this one.
  const skipIds = `
    INSERT INTO sqlite_sequence SELECT 'responses', CAST(? AS INTEGER)
    WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'responses')`;
  try {
    db.prepare(skipIds).run(Date.now());
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function moveIfThere(from: string, to: string): void {
  try {
    moveSync(from, to, MOVE_TIMEOUT_MS);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
