import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { mkdir, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { move, writeWhole } from '../files.ts';

export interface Destination {
  /** Absolute. */
  path: string;
  isFolder: boolean;
  overwrite: boolean;
}

/** Lets `write` fill a private draft, which takes the destination's name only once it is whole. */
export async function writeTo<Result>(
  destination: Destination,
  write: (draft: string) => Promise<Result>,
): Promise<Result> {
  const { path, isFolder } = destination;

  try {
    checkIsFree(destination);
    const joinsFolder = isFolder && existsSync(path);
    const publish = async (draft: string): Promise<void> => {
      if (joinsFolder) return moveInto(draft, path);
      checkIsFree(destination);
      await move(draft, path);
    };
    const fill = async (draft: string): Promise<Result> => {
      await mkdir(isFolder ? draft : dirname(draft), { recursive: true, mode: 0o700 });
      return write(draft);
    };
    // A folder that exists may be a file system of its own, so its draft is made inside it.
    return await writeWhole(joinsFolder ? join(path, 'draft') : path, fill, publish);
  } catch (cause) {
    if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
    throw refusal(
      `${path} cannot be written: ${messageOf(cause)}. Check the path, its permissions and the free disk space.`,
    );
  }
}

function checkIsFree({ path, isFolder, overwrite }: Destination): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (!(isFolder ? stats.isDirectory() : stats.isFile()))
    throw refusal(`${path} exists, and is not a ${isFolder ? 'folder' : 'file'}. Choose another name.`);
  // SQLite would apply that log to whatever took the file's place.
  if (existsSync(`${path}-wal`)) throw refusal(`${path} is a database that is in use. Choose another name.`);
  if (overwrite || (isFolder && readdirSync(path).length === 0)) return;
  throw refusal(
    `${path} ${isFolder ? 'is not empty' : 'exists'}. Choose another name, or ask to overwrite it (--force).`,
  );
}

/** Replaces files of the same names and leaves the others. A link is replaced, never followed. */
async function moveInto(from: string, folder: string): Promise<void> {
  for (const child of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, child.name), join(folder, child.name)];
    const held = child.isDirectory() ? lstatSync(target, { throwIfNoEntry: false }) : undefined;
    if (held?.isDirectory()) {
      await moveInto(source, target);
    } else {
      if (held) await unlink(target);
      await move(source, target);
    }
  }
}

function refusal(message: string): CachescopeError {
  return new CachescopeError('INVALID_INPUT', message);
}
