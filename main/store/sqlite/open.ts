import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { TrafficRecord } from '../../../shared/contract/traffic.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import type { Awaitable, Body, Entry, EntryWriter, NewEntry, Store, StoreLimits } from '../store.ts';
import type { Ledger } from '../throttle-log.ts';
import { openDatabase } from './database.ts';
import { isDamage } from './doctor/damage.ts';
import { awaitSettingAside, identityOf, setAside } from './doctor/set-aside.ts';
import { withHotCache } from './hot.ts';
import { Patience } from './patience.ts';
import { SqliteStore } from './store.ts';

/** How long a process may go on with a file that another has set aside. */
const FOLLOW_AFTER_MS = 250;

interface OpenFile {
  store: Store;
  /** What `store` keeps its hot entries in front of. */
  sqlite: SqliteStore;
  patience: Patience;
  identity: bigint | undefined;
}

/** The cache at `path`, which is created if it is missing, and started afresh if it turns out to be damaged. */
export function openSqliteStore(path: string, limits: StoreLimits = {}): Store {
  return new GuardedStore(resolve(path), limits);
}

/** Relies on SQLite being synchronous: its failures are thrown, not rejected. */
class GuardedStore implements Store {
  readonly ledger: Ledger = {
    take: (host, limits, now) => this.#retrying(() => this.#file.sqlite.ledger.take(host, limits, now)),
    pause: (host, untilMs) => this.#retrying(() => this.#file.sqlite.ledger.pause(host, untilMs)),
    pausedUntil: (host) => this.#retrying(() => this.#file.sqlite.ledger.pausedUntil(host)),
    spentAfter: (host, afterMs, atMost) =>
      this.#retrying(() => this.#file.sqlite.ledger.spentAfter(host, afterMs, atMost)),
    hosts: () => this.#retrying(() => this.#file.sqlite.ledger.hosts()),
  };
  readonly #path: string;
  #limits: () => StoreLimits;
  #file: OpenFile;
  #followAtMs = 0;

  constructor(path: string, limits: StoreLimits) {
    this.#path = path;
    this.#limits = () => limits;
    this.#file = openSound(path, limits);
  }

  lookup(key: string): Awaitable<readonly Entry[]> {
    if (performance.now() >= this.#followAtMs) this.#follow();
    try {
      return this.#file.store.lookup(key);
    } catch (error) {
      if (!this.#recover(error, this.#file)) throw error;
      return this.#file.store.lookup(key);
    }
  }

  readBody(entry: Entry): Awaitable<Body | undefined> {
    const file = this.#file;
    try {
      const body = file.store.readBody(entry);
      return body instanceof Readable ? this.#watched(body, file) : body;
    } catch (error) {
      if (!this.#recover(error, file)) throw error;
      return undefined;
    }
  }

  write(entry: NewEntry): EntryWriter {
    const file = this.#file;
    const writer = file.store.write(entry);
    const guarded = <Result>(work: () => Result): Result => {
      try {
        return work();
      } catch (error) {
        this.#recover(error, file);
        throw error;
      }
    };
    return {
      append: (chunk) => guarded(() => writer.append(chunk)),
      commit: () => guarded(() => writer.commit()),
      discard: () => guarded(() => writer.discard()),
    };
  }

  update(entry: Entry): Awaitable<void> {
    return this.#retrying(() => this.#file.store.update(entry));
  }

  remove(entry: Entry): Awaitable<void> {
    return this.#retrying(() => this.#file.store.remove(entry));
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.#file.store.recordUse(status, entry, nowMs);
  }

  logTraffic(record: TrafficRecord): void {
    this.#file.store.logTraffic?.(record);
  }

  followLimits(limits: () => StoreLimits): void {
    this.#limits = limits;
    this.#file.sqlite.followLimits(limits);
  }

  close(): Awaitable<void> {
    this.#followAtMs = Infinity;
    return this.#file.store.close();
  }

  #watched(body: Readable, file: OpenFile): Readable {
    return body.once('error', (error) => {
      try {
        this.#recover(error, file);
      } catch {
        // The reader is told of the damage itself, and the next request tries again.
      }
    });
  }

  #retrying<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!this.#recover(error, this.#file)) throw error;
      return work();
    }
  }

  /** Whether `error` was damage, and a new file is in use now. */
  #recover(error: unknown, file: OpenFile): boolean {
    file.patience.notice(error);
    if (file !== this.#file || !isDamage(error)) return false;
    // Windows moves no file that is open.
    if (process.platform === 'win32') void file.store.close();
    setAsideAndWarn(this.#path, file.identity);
    this.#reopen();
    return true;
  }

  #follow(): void {
    this.#followAtMs = performance.now() + FOLLOW_AFTER_MS;
    const identity = identityOf(this.#path);
    if (identity !== undefined && identity !== this.#file.identity) this.#reopen();
  }

  #reopen(): void {
    const { store } = this.#file;
    this.#file = openSound(this.#path, this.#limits());
    this.#file.sqlite.followLimits(this.#limits);
    void store.close();
  }
}

function openSound(path: string, limits: StoreLimits): OpenFile {
  awaitSettingAside(path);
  const identity = identityOf(path);
  try {
    return openFile(path, limits);
  } catch (error) {
    if (isDamage(error)) setAsideAndWarn(path, identity);
    else if (!wasReplaced(path, identity)) throw error;
    return openFile(path, limits);
  }
}

function wasReplaced(path: string, identity: bigint | undefined): boolean {
  awaitSettingAside(path);
  return identityOf(path) !== identity;
}

function openFile(path: string, limits: StoreLimits): OpenFile {
  const before = identityOf(path);
  const db = openDatabase(path, { create: true });
  try {
    // A checkpoint waits for the disk, so a client lets the log grow to 32 MB first. It runs no large sort.
    db.pragma('wal_autocheckpoint = 8000');
    db.pragma('temp_store = MEMORY');
    const patience = new Patience(db);
    const store = new SqliteStore(db, limits);
    const identity = before ?? identityOf(path);
    return { store: withHotCache(store, db), sqlite: store, patience, identity };
  } catch (error) {
    db.close();
    throw error;
  }
}

function setAsideAndWarn(path: string, identity: bigint | undefined): void {
  const aside = setAside(path, identity);
  if (aside === undefined) return;
  process.emitWarning(
    `The cache ${path} was damaged, so a new one was started. The old one is now ${aside}, and "cachescope doctor --salvage" rescues what is readable in it.`,
    { type: 'CachescopeWarning', code: 'CACHE_SET_ASIDE' },
  );
}
