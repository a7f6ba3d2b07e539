import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { TrafficRecord } from '../../../shared/contract/traffic.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import type { Body, Entry, EntryWriter, NewEntry, Store, StoreLimits } from '../store.ts';
import type { ThrottleLog } from '../throttle-log.ts';
import { CacheFile } from './cache-file.ts';
import { Connection } from './connection.ts';
import { openDatabase } from './database.ts';
import { isDamage } from './doctor/damage.ts';
import { awaitSettingAside, identityOf, setAside } from './doctor/set-aside.ts';
import type { EntryAccess } from './hot.ts';
import { HotCache } from './hot.ts';

/** How long a client may go on with a file that another has taken the place of. */
const FOLLOW_AFTER_MS = 250;

interface SqliteOptions {
  /** Asked at each write, since they may change while the store is open. */
  limits?: () => StoreLimits;
  /** @default true */
  create?: boolean;
  /**
   * A client must answer requests, so it keeps hot entries in memory, waits little for a lock, and starts
   * afresh if the file is damaged. An inspector must show the file as it is, so it does none of that.
   * @default 'client'
   */
  role?: 'client' | 'inspector';
}

interface OpenFile {
  file: CacheFile;
  entries: EntryAccess;
  identity: bigint | undefined;
}

/**
 * The default store, and the one way to open it: the SQLite file at a path, which any number of processes may
 * use at once. It follows a file that takes that one's place.
 */
export class SqliteStore implements Store {
  readonly throttleLog: ThrottleLog = {
    take: (host, limits, now) => this.#retrying(({ file }) => file.throttleLog.take(host, limits, now)),
    pause: (host, untilMs) => this.#retrying(({ file }) => file.throttleLog.pause(host, untilMs)),
    pausedUntil: (host) => this.#retrying(({ file }) => file.throttleLog.pausedUntil(host)),
    sentAfter: (...args) => this.#retrying(({ file }) => file.throttleLog.sentAfter(...args)),
    hosts: () => this.#retrying(({ file }) => file.throttleLog.hosts()),
  };
  readonly #path: string;
  readonly #options: Required<SqliteOptions>;
  #open: OpenFile;
  #followAtMs = 0;

  constructor(path: string, { limits = () => ({}), create = true, role = 'client' }: SqliteOptions = {}) {
    this.#path = resolve(path);
    this.#options = { limits, create, role };
    this.#open = this.#openSound();
  }

  /** The file that is at the path now. */
  get file(): CacheFile {
    if (this.#followAtMs !== Infinity) this.#follow();
    return this.#open.file;
  }

  lookup(key: string): readonly Entry[] {
    if (performance.now() >= this.#followAtMs) this.#follow();
    return this.#retrying(({ entries }) => entries.lookup(key));
  }

  readBody(entry: Entry): Body | undefined {
    const open = this.#open;
    try {
      const body = open.entries.readBody(entry);
      return body instanceof Readable ? this.#watched(body, open) : body;
    } catch (error) {
      if (!this.#recover(error, open)) throw error;
      return undefined;
    }
  }

  write(entry: NewEntry): EntryWriter {
    const open = this.#open;
    const writer = open.entries.write(entry);
    const guarded = <Result>(work: () => Result): Result => {
      try {
        return work();
      } catch (error) {
        this.#recover(error, open);
        throw error;
      }
    };
    return {
      append: (chunk) => guarded(() => writer.append(chunk)),
      commit: () => guarded(() => writer.commit()),
      discard: () => guarded(() => writer.discard()),
    };
  }

  update(entry: Entry): void {
    this.#retrying(({ entries }) => entries.update(entry));
  }

  remove(entry: Entry): void {
    this.#retrying(({ entries }) => entries.remove(entry));
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.#open.file.recordUse(status, entry, nowMs);
  }

  logTraffic(record: TrafficRecord): void {
    this.#open.file.logTraffic(record);
  }

  close(): void {
    this.#followAtMs = Infinity;
    this.#open.file.close();
  }

  #watched(body: Readable, open: OpenFile): Readable {
    return body.once('error', (error) => {
      try {
        this.#recover(error, open);
      } catch {
        // The reader is told of the damage itself, and the next request tries again.
      }
    });
  }

  /** Relies on SQLite being synchronous: its failures are thrown, not rejected. */
  #retrying<Result>(work: (open: OpenFile) => Result): Result {
    try {
      return work(this.#open);
    } catch (error) {
      if (!this.#recover(error, this.#open)) throw error;
      return work(this.#open);
    }
  }

  /** Whether `error` was damage, and a new file is in use now. */
  #recover(error: unknown, open: OpenFile): boolean {
    if (open !== this.#open || !this.#startsAfreshOn(error)) return false;
    // Windows moves no file that is open.
    if (process.platform === 'win32') open.file.close();
    setAsideAndWarn(this.#path, open.identity);
    this.#reopen();
    return true;
  }

  #startsAfreshOn(error: unknown): boolean {
    return this.#options.role === 'client' && isDamage(error);
  }

  #follow(): void {
    this.#followAtMs = performance.now() + FOLLOW_AFTER_MS;
    const identity = identityOf(this.#path);
    if (identity !== undefined && identity !== this.#open.identity) this.#reopen();
  }

  #reopen(): void {
    const { file } = this.#open;
    this.#open = this.#openSound();
    file.close();
  }

  #openSound(): OpenFile {
    awaitSettingAside(this.#path);
    const identity = identityOf(this.#path);
    try {
      return openFile(this.#path, this.#options);
    } catch (error) {
      if (this.#startsAfreshOn(error)) setAsideAndWarn(this.#path, identity);
      else if (!wasReplaced(this.#path, identity)) throw error;
      return openFile(this.#path, this.#options);
    }
  }
}

function wasReplaced(path: string, identity: bigint | undefined): boolean {
  awaitSettingAside(path);
  return identityOf(path) !== identity;
}

function openFile(path: string, { limits, create, role }: Required<SqliteOptions>): OpenFile {
  const before = identityOf(path);
  const db = openDatabase(path, { create });
  const file = new CacheFile(new Connection(db, { failsFast: role === 'client' }), limits);
  const identity = before ?? identityOf(path);
  if (role === 'inspector') return { file, entries: file, identity };
  // A checkpoint waits for the disk, so a client lets the log grow to 32 MB first. It runs no large sort.
  db.pragma('wal_autocheckpoint = 8000');
  db.pragma('temp_store = MEMORY');
  try {
    file.capacity.saveLimits();
  } catch {
    // A file that is locked or read-only still serves hits, and the first write saves the limits.
  }
  return { file, entries: new HotCache(file), identity };
}

function setAsideAndWarn(path: string, identity: bigint | undefined): void {
  const aside = setAside(path, identity);
  if (aside === undefined) return;
  process.emitWarning(
    `The cache ${path} was damaged, so a new one was started. The old one is now ${aside}, and "cachescope doctor --salvage" rescues what is readable in it.`,
    { type: 'CachescopeWarning', code: 'CACHE_SET_ASIDE' },
  );
}
