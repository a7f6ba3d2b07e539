import { accessSync, constants, existsSync, mkdirSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { CachescopeError, codeOf, DamagedCacheError, messageOf } from '../../../shared/errors.ts';
import { sleepSync } from '../../files.ts';
import { checksumOf } from './bodies.ts';
import { isDiskFull, sizeOf } from './disk-room.ts';
import { openCopy } from './doctor/copy.ts';
import { isDamage, wasACache } from './doctor/damage.ts';
import { connect, type Database } from './driver.ts';
import { fitListIndexes } from './list-indexes.ts';
import { APPLICATION_ID, MIGRATIONS } from './schema.ts';
import { dropForeignLog, realPathOf } from './side-files.ts';

const BUSY_TIMEOUT_MS = 5000;
/** Migrating reads every body once, and other processes wait for that. */
const MIGRATION_TIMEOUT_MS = 10 * 60 * 1000;
const PAGE_BYTES = 4096;

/** Opens a cache file and brings it to the current format. A file that is refused stays as it was. */
export function openDatabase(location: string, { create }: { create: boolean }): Database {
  const path = resolve(location);
  try {
    if (create || existsSync(path)) dropForeignLog(realPathOf(path));
    if (create) createPrivately(path);
    checkIsFile(path);
    // A writer would replay a leftover log into a file that may turn out not to be ours.
    if (existsSync(`${path}-wal`)) checkReadOnly(path, create);
    else if (endsMidPage(path)) throw unreadable(path, undefined);
    else if (!isWritable(path)) return openCopy(path, (copy) => openFrozen(connect(copy), path, create));
    return prepare(connect(path, { fileMustExist: true, timeout: BUSY_TIMEOUT_MS }), create);
  } catch (error) {
    if (!isForWantOfRoom(error, path)) throw explainFailure(error, path);
  }
  try {
    return openOnFullDisk(path, create);
  } catch (error) {
    throw explainFailure(error, path);
  }
}

function isForWantOfRoom(error: unknown, path: string): boolean {
  return /^(?:SQLITE_(?:FULL|IOERR|CANTOPEN)|ENOSPC|EDQUOT)/.test(codeOf(error) ?? '') && isDiskFull(path);
}

/** A connection that keeps all others out needs no side file. What cannot even be migrated is read from memory. */
function openOnFullDisk(path: string, create: boolean): Database {
  if (sizeOf(path) === 0) return openFrozen(connect(':memory:'), path, create);
  const db = openExclusively(path);
  try {
    if (formatVersion(db, create) === MIGRATIONS.length) return db;
    const copy = openFrozen(copyToMemory(db), path, create);
    db.close();
    return copy;
  } catch (error) {
    db.close();
    throw error;
  }
}

export function openExclusively(path: string, timeout = BUSY_TIMEOUT_MS): Database {
  const db = connect(path, { fileMustExist: true, timeout });
  db.pragma('locking_mode = EXCLUSIVE');
  return db;
}

export const MAX_IN_MEMORY_BYTES = 1e9;

export function copyToMemory(db: Database): Database {
  if (sizeOf(db.name) > MAX_IN_MEMORY_BYTES) throw new Error('the disk is full');
  // Serializing would report a held lock as a want of memory.
  db.exec('BEGIN EXCLUSIVE; COMMIT');
  const image = db.serialize();
  // Bytes 18 and 19 say that it has a log, which nothing in memory can have.
  return connect(image.fill(1, 18, 20));
}

/** SQLite gives its side files the mode of the database, so they are private too. */
function createPrivately(path: string): void {
  if (existsSync(path)) return;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeFileSync(path, '', { flag: 'a', mode: 0o600 });
}

function checkIsFile(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined)
    throw new CachescopeError('NOT_FOUND', `There is no cache at ${path}. Check the path.`);
  if (!stats.isFile()) throw notACache(path, 'it is not a file');
  // SQLite would take a file of one byte for an empty one, and overwrite it.
  if (stats.size === 1) throw unreadable(path, undefined);
}

function checkReadOnly(path: string, create: boolean): void {
  const db = connect(path, { readonly: true, timeout: BUSY_TIMEOUT_MS });
  try {
    formatVersion(db, create);
  } finally {
    db.close();
  }
}

/** SQLite would fill the rest of the page with zeros, and so give out a wrong body. */
function endsMidPage(path: string): boolean {
  const isAtRest = (): boolean => !existsSync(`${path}-wal`) && !existsSync(`${path}-journal`);
  const isUneven = (): boolean => statSync(path).size % PAGE_BYTES !== 0;
  // Asked twice, since another process may have finished writing a page in between.
  return isUneven() && isAtRest() && isUneven() && wasACache(path);
}

function isWritable(path: string): boolean {
  try {
    for (const each of [path, dirname(realpathSync(path))]) accessSync(each, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Even a reader makes side files, which a read-only folder refuses, and which a read-only file would leave behind. */
function openFrozen(copy: Database, original: string, create: boolean): Database {
  const db = prepare(copy, create, original);
  db.pragma('query_only = ON');
  return db;
}

function prepare(db: Database, create: boolean, path = db.name): Database {
  try {
    if (formatVersion(db, create, path) < MIGRATIONS.length) migrate(db);
    useWriteAheadLog(db);
    // In WAL mode a power cut can then lose the last writes, but cannot damage the file.
    db.pragma('synchronous = NORMAL');
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** 0 for a file that is still empty. Throws for a file that this version must not touch. */
function formatVersion(db: Database, mayBeEmpty: boolean, path = db.name): number {
  const file = db
    .prepare<[], { owner: number; version: number; objects: number }>(
      `SELECT application_id AS owner, user_version AS version, (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get();
  if (file?.owner !== APPLICATION_ID) {
    const isEmpty = file?.owner === 0 && file.objects === 0;
    if (isEmpty && mayBeEmpty) return 0;
    throw notACache(path, isEmpty ? 'it is empty' : 'it is another program’s SQLite database');
  }
  if (file.version > MIGRATIONS.length) {
    throw new CachescopeError(
      'CACHE_TOO_NEW',
      `${path} was written by a newer Cachescope (format ${file.version}; this one reads up to ${MIGRATIONS.length}). Update Cachescope to open it.`,
    );
  }
  return file.version;
}

export function migrate(db: Database): void {
  db.function('checksum', (data) => (Buffer.isBuffer(data) ? checksumOf(data) : null));
  db.pragma(`busy_timeout = ${MIGRATION_TIMEOUT_MS}`);
  db.transaction(() => {
    // Read again under the write lock: another process may have migrated meanwhile.
    for (const migration of MIGRATIONS.slice(formatVersion(db, true))) db.exec(migration);
    fitListIndexes(db);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${MIGRATIONS.length}`);
  }).immediate();
  db.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
}

/** The switch ignores the busy timeout, and so fails when several processes create one cache at once. */
function useWriteAheadLog(db: Database): void {
  const pauseMs = 10;
  for (let waitedMs = 0; ; waitedMs += pauseMs) {
    try {
      db.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || waitedMs >= BUSY_TIMEOUT_MS) throw error;
      sleepSync(pauseMs);
    }
  }
}

function unreadable(path: string, cause: unknown): CachescopeError {
  // A file that has vanished was just set aside by another process.
  if (!existsSync(path) || wasACache(path)) return new DamagedCacheError(path, cause);
  return notACache(
    path,
    codeOf(cause) === 'SQLITE_CORRUPT'
      ? 'it is another program’s SQLite database'
      : 'it is not a SQLite database',
  );
}

function notACache(path: string, why: string): CachescopeError {
  return new CachescopeError(
    'NOT_A_CACHE',
    `${path} is not a Cachescope cache: ${why}. Choose another file.`,
  );
}

function explainFailure(cause: unknown, path: string): CachescopeError {
  if (cause instanceof CachescopeError) return cause;
  if (isDamage(cause)) return unreadable(path, cause);
  return new CachescopeError(
    'CACHE_UNAVAILABLE',
    `The cache ${path} cannot be opened: ${messageOf(cause)}. ${isDiskFull(path) ? 'Free some space on its disk.' : 'Check the path and its permissions.'}`,
    { cause },
  );
}
