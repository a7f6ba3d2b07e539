import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { mkdir, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { invalidInput, messageOf } from '../../shared/errors.ts';
import { move, writeWhole } from '../files.ts';
import { identityOf, realPathOf } from '../store/sqlite/side-files.ts';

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
    throw invalidInput(
      `${path} cannot be written: ${messageOf(cause)}. Check the path, its permissions and the free disk space.`,
    );
  }
}

/** Refuses to write over one of `caches`, over any database that is open, or over the side file of either. */
export function checkIsNoCacheInUse(path: string, caches: readonly string[] = []): void {
  const owner = realPathOf(path).replace(/-(?:wal|shm|journal|wal-owner)$/, '');
  const identity = identityOf(owner);
  const isNamed =
    identity !== undefined &&
    caches.some((cache) => identityOf(cache) === identity && statSync(cache).dev === statSync(owner).dev);
  if (isNamed || existsSync(`${owner}-wal`))
    throw invalidInput(`${path} belongs to a cache or database that is in use. Choose another name.`);
}

function checkIsFree({ path, isFolder, overwrite }: Destination): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (!(isFolder ? stats.isDirectory() : stats.isFile()))
    throw invalidInput(`${path} exists, and is not a ${isFolder ? 'folder' : 'file'}. Choose another name.`);
  checkIsNoCacheInUse(path);
  if (overwrite || (isFolder && readdirSync(path).length === 0)) return;
  throw invalidInput(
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
      checkIsNoCacheInUse(target);
      if (held) await unlink(target);
      await move(source, target);
    }
  }
}
