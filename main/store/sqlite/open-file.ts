import fs from 'node:fs';
import { CachescopeError } from '../../../shared/errors.ts';
import type { StoreLimits } from '../store.ts';
import { CacheFile } from './cache-file.ts';
import { dropSomeExpiredChanges } from './changes.ts';
import { Connection, isExclusive } from './connection.ts';
import { openDatabase } from './database.ts';
import type { EntryReader } from './hot.ts';
import { HotCache } from './hot.ts';
import { dropForeignLog, forgetOwnerOfLog, identityOf, noteOwnerOfLog, realPathOf } from './side-files.ts';

/** After this long without a write, the log is moved into the file, which is then the whole cache by itself. */
const SETTLE_AFTER_MS = 1000;

export interface OpenOptions {
  limits: () => StoreLimits;
  create: boolean;
  role: 'client' | 'inspector';
}

type Fate = 'deleted' | 'replaced' | 'overwritten';

/** Weak, so that a client which is dropped without `close` still frees its file. */
const unclosed = new Set<WeakRef<OpenFile>>();
const collected = new FinalizationRegistry((reference: WeakRef<OpenFile>) => unclosed.delete(reference));

/** `process.exit` closes no database, and would leave the latest entries in the log alone. */
function closeAll(): void {
  for (const reference of unclosed) reference.deref()?.close();
}

/** A cache file that is open, and what it takes to tell whether it is still the one at its path. */
export class OpenFile {
  readonly file: CacheFile;
  readonly entries: EntryReader;
  readonly identity: bigint | undefined;
  /** Opened in a way that only a full disk calls for. */
  readonly isCramped: boolean;
  readonly #path: string;
  readonly #realPath: string;
  readonly #logIdentity: bigint | undefined;
  readonly #reference: WeakRef<OpenFile> = new WeakRef(this);
  readonly #settling: NodeJS.Timeout;
  #fate: Fate | undefined;
  /** The file as it was when its log was last seen empty. */
  #atRest: { mtimeNs: bigint; revision: unknown } | undefined;

  constructor(path: string, { limits, create, role }: OpenOptions) {
    const before = identityOf(path);
    const db = openDatabase(path, { create });
    if (before !== undefined && identityOf(path) !== before) {
      db.close();
      throw new CachescopeError(
        'CACHE_UNAVAILABLE',
        `The cache ${path} was replaced while it was being opened. Try again.`,
      );
    }
    const sql = new Connection(db, { failsFast: role === 'client' });
    this.#path = path;
    this.#realPath = realPathOf(path);
    this.file = new CacheFile(sql, limits, this.#realPath);
    this.entries = role === 'client' ? new HotCache(this.file) : this.file;
    this.identity = before ?? identityOf(path);
    this.isCramped = db.memory || isExclusive(db);
    if (role === 'client') prepareForClient(this.file);
    else this.file.addMissingIndexes();
    // The first read makes the log.
    this.#noteRest();
    this.#logIdentity = db.name === path && !this.isCramped ? identityOf(`${this.#realPath}-wal`) : undefined;
    if (this.#logIdentity !== undefined) noteOwnerOfLog(this.#realPath);
    this.#settling = setTimeout(() => this.#settle(), SETTLE_AFTER_MS).unref();
    sql.onCommit = () => {
      this.#atRest = undefined;
      this.#settling.refresh();
    };
    if (!process.listeners('exit').includes(closeAll)) process.on('exit', closeAll);
    unclosed.add(this.#reference);
    collected.register(this, this.#reference);
  }

  /** What has happened to it behind SQLite's back, if anything has. */
  fate(): Fate | undefined {
    this.#fate ??= this.#findFate();
    return this.#fate;
  }

  close(): void {
    if (!this.file.sql.db.open) return;
    const fate = this.fate();
    unclosed.delete(this.#reference);
    try {
      // While this connection holds the log, no other file can have its identity.
      if (fate !== undefined)
        dropForeignLog(
          this.#realPath,
          realPathOf(this.#path) === this.#realPath ? this.#logIdentity : undefined,
        );
    } finally {
      if (fate === 'overwritten') this.file.abandon();
      else this.file.close();
      clearTimeout(this.#settling);
      forgetOwnerOfLog(this.#realPath);
    }
  }

  #findFate(): Fate | undefined {
    const stats = statOf(this.#path);
    if (stats === 'unknown') return undefined;
    if (stats?.ino !== this.identity) return stats === undefined ? 'deleted' : 'replaced';
    // Another process has found it overwritten, and has started a new log.
    if (this.#logIdentity !== undefined && identityOf(`${this.#realPath}-wal`) !== this.#logIdentity)
      return 'overwritten';
    const rest = this.#atRest;
    if (stats === undefined || rest === undefined || stats.mtimeNs === rest.mtimeNs) return undefined;
    this.#atRest = undefined;
    // SQLite changes a file only by way of its log.
    return this.#isLogEmpty() && this.#revision() === rest.revision ? 'overwritten' : undefined;
  }

  #settle(): void {
    const { sql } = this.file;
    if (!sql.db.open || sql.commits === 0 || this.fate() === 'overwritten') return;
    sql.checkpoint();
    this.#noteRest();
  }

  #noteRest(): void {
    const revision = this.#revision();
    const stats = this.#isLogEmpty() && !this.isCramped ? statOf(this.#path) : undefined;
    this.#atRest = typeof stats === 'object' ? { mtimeNs: stats.mtimeNs, revision } : undefined;
  }

  #isLogEmpty(): boolean {
    const log = statOf(`${this.#realPath}-wal`);
    return typeof log === 'object' && log.size === 0n;
  }

  /** Moves with every write that SQLite knows of, by this connection or another. */
  #revision(): unknown {
    try {
      return this.file.sql.value(
        "SELECT concat_ws(' ', data_version, schema_version, total_changes()) FROM pragma_data_version, pragma_schema_version",
      );
    } catch {
      // Equal to nothing, so that no conclusion is drawn from it.
      return Number.NaN;
    }
  }
}

function statOf(path: string): fs.BigIntStats | 'unknown' | undefined {
  try {
    return fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return 'unknown';
  }
}

function prepareForClient(file: CacheFile): void {
  // A checkpoint waits for the disk, so a client lets the log grow to 32 MB first. It runs no large sort.
  file.sql.db.pragma('wal_autocheckpoint = 8000');
  file.sql.db.pragma('temp_store = MEMORY');
  try {
    file.capacity.saveLimits();
    dropSomeExpiredChanges(file.sql, Date.now());
  } catch {
    // A file that is locked or read-only still serves hits, and the first write saves the limits.
  }
}
