import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import stubborn from 'stubborn-fs';
import { codeOf } from '../shared/errors.ts';

/** Windows refuses a rename with EPERM or EBUSY while a virus scanner or a reader has either file open. */
const RENAME_TIMEOUT_MS = 5000;
/** A lock is held for milliseconds, so one of this age was left by a process that died. */
const STALE_LOCK_MS = 5000;
const LOCK_POLL_MS = 5;
const DRAFT_PREFIX = '.cachescope-';

function retriesFor(timeoutMs: number): { timeout: number; interval: number } {
  return { timeout: process.platform === 'win32' ? timeoutMs : 0, interval: 50 };
}

export function move(from: string, to: string): Promise<void> {
  return stubborn.retry.rename(retriesFor(RENAME_TIMEOUT_MS))(from, to);
}

export function moveSync(from: string, to: string, timeoutMs = RENAME_TIMEOUT_MS): void {
  stubborn.retry.renameSync(retriesFor(timeoutMs))(from, to);
}

/** Lets `write` make a draft beside `path`, which takes that name only once it is whole. */
export async function writeWhole<Result>(
  path: string,
  write: (draft: string) => Promise<Result>,
  publish = move,
): Promise<Result> {
  const draft = draftBeside(path);
  try {
    const result = await write(draft);
    await publish(draft, path);
    return result;
  } finally {
    await rm(draft, { recursive: true, force: true }).catch(() => {});
  }
}

export function writeWholeSync(path: string, content: Uint8Array | string, mode = 0o600): void {
  const draft = draftBeside(path);
  try {
    fs.writeFileSync(draft, content, { flag: 'wx', mode, flush: true });
    moveSync(draft, path);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** In the same folder, since a rename cannot cross file systems. */
function draftBeside(path: string): string {
  return join(dirname(path), DRAFT_PREFIX + randomBytes(8).toString('hex'));
}

export function isDraft(name: string): boolean {
  return name.startsWith(DRAFT_PREFIX);
}

/** Runs `work` while no other process holds the lock at `lockPath`. */
export function withFileLock<Result>(lockPath: string, work: () => Result): Result {
  const release = takeLock(lockPath);
  try {
    return work();
  } finally {
    release();
  }
}

function takeLock(lockPath: string): () => void {
  // Loaded only now, because it installs signal handlers.
  const { lockSync }: typeof import('proper-lockfile') = createRequire(import.meta.url)('proper-lockfile');
  // The library's lock is a folder, and that of an earlier release is a file.
  const remove = (path: string): void => fs.rmSync(path, { recursive: true, force: true });
  const options = { lockfilePath: lockPath, realpath: false, stale: STALE_LOCK_MS };
  for (;;) {
    try {
      return lockSync(lockPath, { ...options, fs: { ...fs, rmdirSync: remove } });
    } catch (error) {
      if (codeOf(error) !== 'ELOCKED') throw error;
    }
    // After the clock was put back, a lock would not go stale for as long.
    const takenAtMs = fs.statSync(lockPath, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (takenAtMs > Date.now() + STALE_LOCK_MS) remove(lockPath);
    else sleepSync(LOCK_POLL_MS);
  }
}

export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
