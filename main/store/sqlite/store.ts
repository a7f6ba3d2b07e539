import { resolve } from 'node:path';
import type { RunInfo } from '../../../shared/contract/traffic.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import { warn } from '../../warn.ts';
import type {
  Body,
  Entry,
  EntryWriter,
  LoggedRequest,
  NewEntry,
  Sibling,
  Store,
  StoreLimits,
  WriteOptions,
} from '../store.ts';
import type { Awaitable, ThrottleLog } from '../throttle-log.ts';
import type { CacheFile } from './cache-file.ts';
import { isExclusive } from './connection.ts';
import { isDiskFull } from './disk-room.ts';
import { isDamage } from './doctor/damage.ts';
import { awaitSettingAside, setAside, wasSetAside } from './doctor/set-aside.ts';
import { siblingsIn } from './entry-rows.ts';
import type { HeldEntries } from './hot.ts';
import { HotCache } from './hot.ts';
import type { OpenOptions } from './open-file.ts';
import { OpenFile } from './open-file.ts';
import { identityOf } from './side-files.ts';
import { saveRun } from './traffic.ts';

/** On a full disk a client has the file to itself, so it lets go this soon, and another program can free some space. */
const CRAMPED_HOLD_MS = 50;

/** Each lookup sees whether the file is still there, but a burst of them does so only this often in 10 ms. */
const CHECKS_PER_BURST = 8;
const BURST_MS = 10;

/** A damaged file that could not be set aside is tried again this much later. */
const SET_ASIDE_PAUSE_MS = 2000;

interface SqliteOptions {
  /** Asked at each write, since they may change while the store is open. */
  limits?: () => StoreLimits;
  /** @default true */
  create?: boolean;
  /**
   * A client must answer requests, so it keeps hot entries in memory, waits little for a lock, and starts afresh
   * if the file is damaged. An inspector must show the file as it is, so it does none of that.
   * @default 'client'
   */
  role?: OpenOptions['role'];
}

/**
 * The default store, and the one way to open it: the SQLite file at a path, which any number of processes may use
 * at once. It follows a file that takes that one's place, and starts a new one if it is deleted.
 */
export class SqliteStore implements Store {
  readonly throttleLog: ThrottleLog = {
    take: (host, limits, now) => this.#retrying(({ file }) => file.throttleLog.take(host, limits, now)),
    pause: (host, untilMs) => this.#retrying(({ file }) => file.throttleLog.pause(host, untilMs)),
    pausedUntil: (host) => this.#retrying(({ file }) => file.throttleLog.pausedUntil(host)),
    sentAfter: (...args) => this.#retrying(({ file }) => file.throttleLog.sentAfter(...args)),
    hosts: () => this.#retrying(({ file }) => file.throttleLog.hosts()),
  };
  readonly path: string;
  /** What last happened to the file from outside, in a sentence. */
  notice: string | undefined;
  readonly #options: OpenOptions;
  /** Missing until a damaged file that could not be set aside has made way. */
  #open: OpenFile | undefined;
  #isClosed = false;
  #burst = { endMs: 0, checks: 0 };
  #stuck: { error: unknown; untilMs: number } | undefined;

  constructor(path: string, { limits = () => ({}), create = true, role = 'client' }: SqliteOptions = {}) {
    this.path = resolve(path);
    this.#options = { limits, create, role };
    try {
      this.#open = this.#openSound(create);
    } catch (error) {
      if (!this.#stuck) throw error;
    }
  }

  /** The file that is at the path now. */
  get file(): CacheFile {
    return this.#current().file;
  }

  lookup(key: string): readonly Entry[] {
    return this.#retrying(({ entries }) => entries.lookup(key), this.#forReading());
  }

  readBody(entry: Entry): Awaitable<Body | undefined> {
    const open = this.#open ?? this.#current();
    const giveUp = (error: unknown): undefined => {
      if (!this.#recover(error, open)) throw error;
      return undefined;
    };
    try {
      const body = open.entries.readBody(entry);
      return body instanceof Promise ? body.catch(giveUp) : body;
    } catch (error) {
      return giveUp(error);
    }
  }

  /** What is in memory and unchanged as of now. It gives `undefined` for a failure, which `lookup` then meets too. */
  inMemory(): HeldEntries | undefined {
    try {
      const { entries } = this.#forReading();
      return entries instanceof HotCache ? entries.held() : undefined;
    } catch {
      return undefined;
    }
  }

  write(entry: NewEntry, options?: WriteOptions): EntryWriter {
    // The commit looks at the file, and a lookup has done so just before.
    const open =
      this.#options.role === 'client' && this.#open?.isCramped === false ? this.#open : this.#current();
    const writer = open.file.write(entry, options);
    const fail = (error: unknown): never => {
      this.#recover(error, open);
      throw error;
    };
    const guarded = <Result>(work: () => Awaitable<Result>): Awaitable<Result> => {
      try {
        const result = work();
        return result instanceof Promise ? result.catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    };
    return {
      append: (chunk) => guarded(() => writer.append(chunk)),
      commit: () => {
        if (this.#current() === open) return guarded(() => writer.commit());
        throw new CachescopeError(
          'CACHE_UNAVAILABLE',
          'the cache file was replaced while the body was arriving.',
        );
      },
      discard: () => guarded(() => writer.discard()),
    };
  }

  update(entry: Entry, sentAt?: number): void {
    this.#retrying(({ file }) => file.update(entry, sentAt));
  }

  remove(entry: Entry, nowMs?: number): void {
    this.#retrying(({ file }) => file.remove(entry, nowMs));
  }

  invalidate(key: string, nowMs: number): void {
    this.#retrying(({ file }) => file.invalidate(key, nowMs));
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.#open?.file.recordUse(status, entry, nowMs);
  }

  logTraffic(record: LoggedRequest): void {
    this.#open?.file.logTraffic(record);
  }

  logRun(run: RunInfo): void {
    try {
      saveRun(this.file.sql, run);
    } catch {
      // A file that is locked or read-only still serves the run.
    }
  }

  siblings(address: string, key: string, limit: number): Sibling[] {
    return this.#retrying(({ file }) => siblingsIn(file.sql, address, key, limit));
  }

  /** Closes the file until it is next needed. */
  release(): void {
    this.#open?.close();
  }

  close(): void {
    this.#isClosed = true;
    this.release();
  }

  /** Relies on SQLite being synchronous: its failures are thrown, not rejected. */
  #retrying<Result>(work: (open: OpenFile) => Result, open = this.#current()): Result {
    try {
      return work(open);
    } catch (error) {
      if (!this.#recover(error, open)) throw error;
      return work(this.#current());
    }
  }

  /** Whether `error` was damage, and a new file is in use now. */
  #recover(error: unknown, open: OpenFile): boolean {
    if (open !== this.#open || !this.#startsAfreshOn(error)) return false;
    if (open.fate() === undefined) {
      // Windows moves no file that is open.
      if (process.platform === 'win32') open.close();
      this.#setAside(open.identity);
      open.close();
    }
    this.#current();
    return true;
  }

  #startsAfreshOn(error: unknown): boolean {
    return this.#options.role === 'client' && isDamage(error);
  }

  #forReading(): OpenFile {
    const nowMs = performance.now();
    if (nowMs >= this.#burst.endMs) this.#burst = { endMs: nowMs + BURST_MS, checks: 0 };
    const isTrusted = ++this.#burst.checks > CHECKS_PER_BURST && !this.#stuck;
    return isTrusted && this.#open?.isCramped === false ? this.#open : this.#current();
  }

  #current(): OpenFile {
    const open = this.#open;
    if (this.#isClosed && open) return open;
    if (this.#isClosed) throw this.#stuck?.error;
    if (open?.file.sql.db.open) {
      const fate = open.fate();
      if (fate === undefined && !(open.isCramped && !isDiskFull(this.path))) return open;
      open.close();
      // Whoever sets a damaged file aside has said so.
      if (fate !== undefined && !wasSetAside(this.path, open.identity))
        this.#announce(
          fate === 'deleted'
            ? 'was deleted, so a new one was started'
            : 'was replaced by another file, which is now in use',
        );
    }
    this.#open = this.#openSound(true);
    return this.#open;
  }

  #announce(what: string): void {
    this.notice = `The cache ${this.path} ${what}.`;
    if (this.#options.role === 'client') warn(this.notice, 'CACHE_REPLACED');
  }

  #openSound(create: boolean): OpenFile {
    awaitSettingAside(this.path);
    const identity = identityOf(this.path);
    const open = (): OpenFile => new OpenFile(this.path, { ...this.#options, create });
    try {
      return this.#heldBriefly(open());
    } catch (error) {
      if (this.#startsAfreshOn(error)) this.#setAside(identity);
      else if (!wasReplaced(this.path, identity)) throw error;
      return this.#heldBriefly(open());
    }
  }

  #setAside(identity: bigint | undefined): void {
    if (this.#stuck && performance.now() < this.#stuck.untilMs) throw this.#stuck.error;
    try {
      const aside = setAside(this.path, identity);
      this.#stuck = undefined;
      if (aside !== undefined)
        warn(
          `The cache ${this.path} was damaged, so a new one was started. The old one is now ${aside}, and "cachescope doctor --salvage" rescues what is readable in it.`,
          'CACHE_SET_ASIDE',
        );
    } catch (error) {
      if (!this.#stuck)
        warn(`${messageOf(error)} Caching starts again once the file can be moved.`, 'CACHE_DAMAGED');
      this.#stuck = { error, untilMs: performance.now() + SET_ASIDE_PAUSE_MS };
      throw error;
    }
  }

  #heldBriefly(open: OpenFile): OpenFile {
    if (this.#options.role !== 'client' || !isExclusive(open.file.sql.db)) return open;
    const timer: NodeJS.Timeout = setTimeout(
      () => (open.file.bodies.isBusy ? timer.refresh() : open.close()),
      CRAMPED_HOLD_MS,
    ).unref();
    return open;
  }
}

function wasReplaced(path: string, identity: bigint | undefined): boolean {
  awaitSettingAside(path);
  return identityOf(path) !== identity;
}
