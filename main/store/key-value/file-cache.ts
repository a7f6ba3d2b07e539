import { mkdirSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { writeWhole } from '../../files.ts';
import type { KeyValueCache } from './cache.ts';
import { isSafeKey, safeKey } from './cache.ts';

const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };

/** A cache in a folder, one file a key, that only its owner can read. Several processes may share it. */
export class FileCache implements KeyValueCache {
  readonly #folder: string;
  readonly #safeName: (key: string) => string;

  /** `safeName` gives each key a file name of its own. By default, names start with the host and path. */
  constructor(folder: string, safeName: (key: string) => string = defaultName) {
    if (typeof folder !== 'string' || folder === '' || typeof safeName !== 'function') {
      throw new CachescopeError(
        'INVALID_INPUT',
        'FileCache takes the path of a folder and, optionally, a function from a key to a file name.',
      );
    }
    this.#folder = resolve(folder);
    this.#safeName = safeName;
    try {
      mkdirSync(this.#folder, PRIVATE_FOLDER);
    } catch (cause) {
      throw new CachescopeError(
        'CACHE_UNAVAILABLE',
        `Cannot make the cache folder ${this.#folder} (${messageOf(cause)}). Choose another path.`,
        { cause },
      );
    }
  }

  async get(key: string): Promise<string | undefined> {
    try {
      return await readFile(this.#pathOf(key), 'utf8');
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** A reader sees the old value or the new one, never a part. */
  async set(key: string, value: string): Promise<void> {
    const path = this.#pathOf(key);

    // Deleting the folder is how people clear this cache, even while it is in use.
    await mkdir(this.#folder, PRIVATE_FOLDER);
    await writeWhole(path, (draft) => writeFile(draft, value, { mode: 0o600, flag: 'wx' }));
  }

  async delete(key: string): Promise<void> {
    await rm(this.#pathOf(key), { force: true });
  }

  #pathOf(key: string): string {
    const name = this.#safeName(key);
    if (typeof name !== 'string' || /^\.{0,2}$|[/\\\0]/.test(name)) {
      throw new CachescopeError(
        'INVALID_INPUT',
        `safeName gave ${JSON.stringify(name)}, which is not a file name. Return a name without slashes.`,
      );
    }
    return join(this.#folder, name);
  }
}

function defaultName(key: string): string {
  return isSafeKey(key) ? key : safeKey(key);
}
