import { existsSync, mkdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { CachescopeError, codeOf, messageOf } from '../../shared/errors.ts';
import { formatBytes } from '../../shared/format.ts';
import { withFileLock, writeWholeSync } from '../files.ts';
import { type JsonObject, parseJsonObject } from './json-object.ts';

const MAX_FILE_BYTES = 1_000_000;
const RECHECK_MS = 250;

/** A small file that people and other processes edit too. Only its owner can read it. */
export class JsonFile {
  readonly path: string;
  readonly #now: () => number;
  #checkedAt = Number.NEGATIVE_INFINITY;
  #stamp: string | undefined;
  #content: JsonObject | CachescopeError = {};

  constructor(path: string, now = (): number => performance.now()) {
    this.path = path;
    this.#now = now;
  }

  /** The same object until the file changes, which is looked for a few times a second. */
  read(): JsonObject {
    const content = this.content();
    if (content instanceof CachescopeError) throw content;
    return content;
  }

  /** Like `read`, but gives the failure in place of throwing it. */
  content(): JsonObject | CachescopeError {
    if (Math.abs(this.#now() - this.#checkedAt) >= RECHECK_MS) this.refresh();
    return this.#content;
  }

  refresh(): void {
    this.#checkedAt = this.#now();
    try {
      const stats = statSync(this.path, { throwIfNoEntry: false });
      const stamp = stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : 'missing';
      if (stamp !== this.#stamp) this.#content = stats ? this.#load(stats) : {};
      this.#stamp = stamp;
    } catch (cause) {
      this.#stamp = undefined;
      const message = `${this.path} cannot be read, because ${messageOf(cause)}. Mend or remove it; it has not been changed.`;
      this.#content = new CachescopeError('INVALID_SETTING', message, { cause });
    }
  }

  /** Replaces the file in one step. One that cannot be read is left alone. */
  update(change: (current: JsonObject) => JsonObject): void {
    try {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      // Without the lock, two processes that each change a setting could lose one of the changes.
      withFileLock(`${this.path}.lock`, () => {
        this.#stamp = undefined;
        this.refresh();
        this.#write(`${JSON.stringify(change(this.read()), null, 2)}\n`);
      });
    } catch (cause) {
      if (cause instanceof CachescopeError) throw cause;
      const message = `${this.path} cannot be written (${codeOf(cause) ?? messageOf(cause)}). Check its folder’s permissions and the free disk space.`;
      throw new CachescopeError('INVALID_SETTING', message, { cause });
    }
    this.#stamp = undefined;
    this.refresh();
  }

  #load(stats: Stats): JsonObject {
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it is larger than ${formatBytes(MAX_FILE_BYTES)}`);
    return parseJsonObject(readFileSync(this.path));
  }

  #write(text: string): void {
    if (Buffer.byteLength(text) > MAX_FILE_BYTES) {
      const message = `${this.path} would be larger than ${formatBytes(MAX_FILE_BYTES)}. Give a shorter value.`;
      throw new CachescopeError('INVALID_SETTING', message);
    }
    // A link into a folder of dotfiles stays a link.
    writeWholeSync(existsSync(this.path) ? realpathSync(this.path) : this.path, text);
  }
}
