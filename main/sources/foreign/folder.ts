import fs from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { CachescopeError, codeOf } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import { writeWholeSync } from '../../files.ts';
import type { Body } from '../../store/store.ts';

/** A larger body is streamed. */
const MAX_BUFFERED_BYTES = 1024 * 1024;

/** Non-blocking, so that a named pipe in a file's place cannot hang the reader. */
const READ_FLAGS = fs.constants.O_RDONLY | (fs.constants.O_NOFOLLOW ?? 0) | (fs.constants.O_NONBLOCK ?? 0);

export interface OpenFile {
  size: number;
  modifiedAt: number;
  /** Up to `length` bytes from `position`. */
  read(position: number, length: number): Buffer;
}

/** A cache's folder. Names are relative, with `/`. No name and no link leads a read or a change outside it. */
export class Folder {
  readonly path: string;
  /** The folders that a listing has shown to be no links. Trusted for reads, never for changes. */
  readonly #listed = new Set<string>();

  constructor(path: string) {
    // Only the native call gives the letter case that is on disk, with which later paths are compared.
    this.path = fs.realpathSync.native(path);
  }

  /** The regular files and the real folders in `name`, sorted. A missing folder is empty. */
  list(name = ''): { files: string[]; folders: string[] } {
    const children =
      ifPresent(() =>
        fs.readdirSync(name === '' ? this.path : this.#confined(`${name}/.`, true), { withFileTypes: true }),
      ) ?? [];
    const namesOf = (wanted: fs.Dirent[]): string[] => wanted.map((child) => child.name).sort();
    const folders = namesOf(children.filter((child) => child.isDirectory()));
    for (const folder of folders) this.#listed.add(join(this.path, name, folder));
    return { files: namesOf(children.filter((child) => child.isFile())), folders };
  }

  /** The names of the files exactly `depth` folders below `name`. */
  *walk(name: string, depth: number, isFolderWanted = (_: string): boolean => true): Generator<string> {
    const { files, folders } = this.list(name);
    const prefix = name === '' ? '' : `${name}/`;
    if (depth === 0) for (const file of files) yield prefix + file;
    else
      for (const folder of folders.filter(isFolderWanted))
        yield* this.walk(prefix + folder, depth - 1, isFolderWanted);
  }

  /** Gives `undefined` for anything but a regular file. */
  stat(name: string): fs.Stats | undefined {
    const stats = ifPresent(() => fs.lstatSync(this.#confined(name, true)));
    return stats?.isFile() ? stats : undefined;
  }

  use<Result>(name: string, work: (file: OpenFile) => Result): Result {
    const { fd, stats } = this.#open(name);
    try {
      return work({
        size: stats.size,
        modifiedAt: Math.round(stats.mtimeMs),
        read: (position, length) => readAt(fd, position, Math.min(length, stats.size - position)),
      });
    } finally {
      fs.closeSync(fd);
    }
  }

  readWhole(name: string, maxBytes: number): Buffer {
    return this.use(name, ({ size, read }) => {
      if (size > maxBytes)
        throw new CachescopeError(
          'BODY_TOO_LARGE',
          `${name} is larger than the limit of ${formatBytes(maxBytes)}.`,
        );
      return read(0, size);
    });
  }

  /** `length` bytes from `start`, or all from there. */
  body(name: string, start = 0, length = Infinity): Body {
    const { fd, stats } = this.#open(name);
    const size = Math.max(0, Math.min(length, stats.size - start));
    if (size > MAX_BUFFERED_BYTES) return fs.createReadStream('', { fd, start, end: start + size - 1 });
    try {
      return readAt(fd, start, size);
    } finally {
      fs.closeSync(fd);
    }
  }

  /** A missing file is no error. A link is removed itself, and never followed. */
  remove(name: string): void {
    ifPresent(() => fs.unlinkSync(this.#confined(name, false)));
  }

  removeIfEmpty(name: string): void {
    const { files, folders } = this.list(name);
    if (files.length + folders.length === 0) ifPresent(() => fs.rmdirSync(this.#confined(name, false)));
  }

  /** Replaces a file in one step, and keeps its mode. */
  replace(name: string, content: Uint8Array | string): void {
    writeWholeSync(this.#confined(name, false), content, this.stat(name)?.mode);
  }

  #open(name: string): { fd: number; stats: fs.Stats } {
    const fd = fs.openSync(this.#confined(name, true), READ_FLAGS);
    const stats = fs.fstatSync(fd);
    if (stats.isFile()) return { fd, stats };
    fs.closeSync(fd);
    throw new CachescopeError('NOT_A_CACHE', `${name} is not a regular file.`);
  }

  #confined(name: string, isReading: boolean): string {
    const path = join(this.path, name);
    const folder = name.endsWith('/.') ? path : dirname(path);
    const isInside = path.startsWith(this.path.endsWith(sep) ? this.path : this.path + sep);
    if (
      isInside &&
      (folder === this.path ||
        (isReading && this.#listed.has(folder)) ||
        isSamePath(fs.realpathSync.native(folder), folder))
    )
      return path;
    throw new CachescopeError('NOT_A_CACHE', `${name} leads outside the cache’s folder, or through a link.`);
  }
}

/** A file system that ignores letter case may spell a folder otherwise than its tool does. */
function isSamePath(real: string, given: string): boolean {
  return real === given || (process.platform !== 'linux' && real.toLowerCase() === given.toLowerCase());
}

function readAt(fd: number, position: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(Math.max(0, length));
  return buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, position));
}

function ifPresent<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
