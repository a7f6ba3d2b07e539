import fs from 'node:fs';
import { HEADER_BYTES, hasOurApplicationId, MAGIC } from '../../store/sqlite/file-header.ts';

const WRITE_VERSION_OFFSET = 18;
const WAL_VERSION = 2;

/** Non-blocking, so that a named pipe in a file's place cannot hang the reader. */
const READ_FLAGS = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);

/**
 * On POSIX, closing any descriptor of a file drops every lock that the process has on it, SQLite's too.
 * So that of a database in use stays open, under its device and inode, until a later look finds it at rest.
 */
const descriptors = new Map<string, { path: string; fd: number }>();

interface SqliteHeader {
  isOurs: boolean;
  usesWal: boolean;
}

/** What a file's first bytes say, if it is a SQLite database. Unlike a connection, this makes no side files. */
export function readSqliteHeader(path: string): SqliteHeader | undefined {
  const header = readStart(fs.realpathSync(path));
  if (header.length < HEADER_BYTES || header.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  return {
    isOurs: hasOurApplicationId(header),
    usesWal: header[WRITE_VERSION_OFFSET] === WAL_VERSION,
  };
}

/** Leaves out the databases in use and their side files, which must not be opened and closed, for the same reason. */
export function withoutDatabasesInUse(names: readonly string[]): string[] {
  const inUse = new Set(names.filter((name) => name.endsWith('-shm')).map(databaseOf));
  return names.filter((name) => !inUse.has(databaseOf(name)));
}

function databaseOf(name: string): string {
  return name.replace(/-(?:shm|wal)$/, '');
}

function readStart(path: string): Buffer {
  const { dev, ino } = fs.statSync(path, { bigint: true });
  const fd = descriptors.get(`${dev} ${ino}`)?.fd ?? fs.openSync(path, READ_FLAGS);
  descriptors.set(`${dev} ${ino}`, { path, fd });
  try {
    const start = Buffer.alloc(HEADER_BYTES);
    return start.subarray(0, fs.readSync(fd, start, 0, HEADER_BYTES, 0));
  } finally {
    closeThoseAtRest();
  }
}

function closeThoseAtRest(): void {
  for (const [file, { path, fd }] of descriptors) {
    if (process.platform !== 'win32' && fs.existsSync(`${path}-shm`)) continue;
    descriptors.delete(file);
    fs.closeSync(fd);
  }
}
