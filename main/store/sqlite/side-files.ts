// SQLite finds a file's log by name alone. So a file that takes another's place would get that one's log, and be ruined.

import fs from 'node:fs';
import { withFileLock } from '../../files.ts';

/** Says, while a cache is open, which file its log belongs to. */
const OWNER = '-wal-owner';

/** Tells the file at `path` from one that takes its place. `undefined` if there is none. */
export function identityOf(path: string): bigint | undefined {
  try {
    return fs.statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
  } catch {
    return undefined;
  }
}

/** SQLite puts side files beside the target of a link. */
export function realPathOf(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch {
    return path;
  }
}

/** Held while a file or its log is being taken away. */
export function lockOf(path: string): string {
  return `${path}-setting-aside`;
}

export function noteOwnerOfLog(path: string): void {
  const log = identityOf(`${path}-wal`);
  const note = `${log} ${identityOf(path)}`;
  try {
    if (log !== undefined && readOwner(path) !== note)
      fs.writeFileSync(path + OWNER, `${note}\n`, { mode: 0o600 });
  } catch {
    // Without the note, a replacement is still noticed by those who have the file open.
  }
}

/** Once the last connection has closed, the file stands alone. */
export function forgetOwnerOfLog(path: string): void {
  try {
    if (!fs.existsSync(`${path}-wal`)) fs.unlinkSync(path + OWNER);
  } catch {
    // There is usually none.
  }
}

/** Removes a log that belongs to an earlier file at `path`. `knownLog` is one that the caller knows to be such. */
export function dropForeignLog(path: string, knownLog?: bigint): void {
  const isForeign = (): boolean => {
    const log = identityOf(`${path}-wal`);
    if (log === undefined) return false;
    const file = identityOf(path);
    // A log that is not the noted one was copied here with its file.
    const [notedLog, notedFile] = readOwner(path)?.split(' ') ?? [];
    return log === knownLog || file === undefined || (notedLog === String(log) && notedFile !== String(file));
  };
  forgetOwnerOfLog(path);
  if (isForeign()) withFileLock(lockOf(path), () => isForeign() && removeSideFiles(path));
}

/** The log goes after its index, since it is what tells others to wait. */
export function removeSideFiles(path: string): void {
  for (const suffix of ['-shm', '-wal', OWNER]) fs.rmSync(path + suffix, { force: true });
}

/** A note without its line end is still being written. */
function readOwner(path: string): string | undefined {
  try {
    return /^(\d+ \d+)\n$/.exec(fs.readFileSync(path + OWNER, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}
