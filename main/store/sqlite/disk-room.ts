import fs from 'node:fs';
import { dirname } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';
import type { Connection } from './connection.ts';

/** A client leaves this much of the disk free, so that deleting, which also needs to write, stays possible. */
const RESERVE_BYTES = 512 * 1024;
/** About what the other pages of one transaction take. */
const OVERHEAD_BYTES = 64 * 1024;
/** Other programs fill the disk too, so it is looked at again after this many bytes at the latest. */
const MAX_ALLOWANCE_BYTES = 16 * 1024 * 1024;

const FLUSH_EVERY_BYTES = 4 * 1024 * 1024;

/** Infinity where the file system does not say. */
export function freeBytesAt(path: string): number {
  try {
    const { bavail, bsize, blocks } = fs.statfsSync(dirname(path));
    return blocks > 0 ? bavail * bsize : Infinity;
  } catch {
    return Infinity;
  }
}

/** Whether the disk has too little room for a cache to work as usual. */
export function isDiskFull(path: string): boolean {
  return freeBytesAt(path) < 4 * RESERVE_BYTES;
}

export function sizeOf(path: string): number {
  return fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** Keeps a cache from filling its disk to the point at which its log can no longer be moved into the file. */
export class Headroom {
  readonly #sql: Connection;
  readonly #path: string;
  #allowance = 0;
  #unflushedBytes = 0;
  #isFlushing = false;

  constructor(sql: Connection, path: string) {
    this.#sql = sql;
    this.#path = path;
  }

  /** Throws if `bytes` may not be written. The message completes "Not stored:". */
  claim(bytes: number): void {
    const needed = bytes + OVERHEAD_BYTES;
    if (this.#allowance < needed) this.#allowance = this.#measure();
    if (this.#allowance < needed) {
      this.#sql.checkpoint();
      this.#allowance = this.#measure();
    }
    if (this.#allowance < needed)
      throw new CachescopeError(
        'CACHE_UNAVAILABLE',
        'the disk is full. Free some space, or delete entries with "cachescope rm".',
      );
    this.#allowance = Math.min(this.#allowance - needed, MAX_ALLOWANCE_BYTES);
    this.#unflushedBytes += needed;
    if (this.#unflushedBytes >= FLUSH_EVERY_BYTES && !this.#isFlushing) void this.#flushLog();
  }

  /** A checkpoint blocks the thread until the log is on the disk. This gets it there beforehand, in the background. */
  async #flushLog(): Promise<void> {
    this.#unflushedBytes = 0;
    this.#isFlushing = true;
    // SQLite holds no lock on the log, so closing it here releases none. After a failure, the checkpoint does it all.
    const log = await fs.promises.open(`${this.#path}-wal`, 'r+').catch(() => undefined);
    await log?.datasync().catch(() => {});
    await log?.close().catch(() => {});
    this.#isFlushing = false;
  }

  /** Each byte is written twice: to the log, and then to the file, where unused pages may be waiting for it. */
  #measure(): number {
    const free = freeBytesAt(this.#path);
    const unused =
      this.#sql.value<number>(
        'SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size',
      ) ?? 0;
    return Math.min(
      free - RESERVE_BYTES / 2,
      (free + unused - RESERVE_BYTES - sizeOf(`${this.#path}-wal`)) / 2,
    );
  }
}
