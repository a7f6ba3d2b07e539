import type { Readable } from 'node:stream';
import type { ExchangedHeaders, RunInfo, TrafficRecord } from '../../shared/contract/traffic.ts';
import type { HeaderList } from '../../shared/headers.ts';
import type { CacheStatus } from '../../shared/reasons.ts';
import type { CacheRequest, StoredResponse } from '../policy/model.ts';
import type { Awaitable, ThrottleLog } from './throttle-log.ts';

/** Bytes already in memory, or a stream that its receiver must read or destroy. */
export type Body = Buffer | Readable;

export interface NewEntry extends StoredResponse {
  /** What requests look the entry up by. */
  key: string;
  /** Tells apart the entries under one key. A new entry replaces the one with the same key and variant. */
  variant: string;
}

export interface Entry extends NewEntry {
  /** Stays the same when the entry is replaced. */
  id: string;
  /** Differs each time that the entry is replaced, so that headers never meet another response's body. */
  bodyId: string;
  /** Bytes of the body as received, so still content-encoded. */
  size: number;
}

/** In bytes of bodies as stored. `false` is no limit, and one that is left out stays as the cache has it. */
export interface StoreLimits {
  /** Past this, the least recently used entries are evicted. A new cache file has 5 GiB. */
  maxCacheBytes?: number | false;
  /** A larger body is delivered but not kept. A new cache file has 2 GiB. */
  maxEntryBytes?: number | false;
  /** How many earlier responses an entry keeps in its history. A new cache file has 5. */
  maxVersions?: number;
}

/** For a copy, from which nothing may be left out. */
export const NO_LIMITS: StoreLimits = { maxCacheBytes: false, maxEntryBytes: false, maxVersions: 1000 };

/** Microseconds on a clock that all processes of a machine share, and that nobody sets. */
export function monotonicNow(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e6 + Math.floor(nanoseconds / 1e3);
}

export interface WriteOptions {
  /** When its request was sent, by `monotonicNow`. What has been stored or invalidated since then prevails. */
  sentAt?: number;
  /** The entry whose place it takes, even under another key or variant. */
  replaces?: Entry;
  /** Whether other responses are on their way, with which it may share a transaction. */
  hasCompany?: () => boolean;
}

/** What the cache looked for in vain. It holds no secret. */
export interface Lookup {
  key: string;
  asked: CacheRequest;
  /** Of a kept POST's body: the path and a digest of each field. */
  fields?: HeaderList;
}

export interface LoggedRequest extends TrafficRecord {
  /** The log masks them as it saves them. */
  headers?: ExchangedHeaders;
  lookup?: Lookup;
}

export interface Sibling {
  id: string;
  key: string;
  storedAt: number;
  /** The same for equal bodies. */
  content: string;
}

/** Why a commit was refused: the cache has learnt something newer since the request was sent. */
export class Superseded extends Error {}

/** Takes a body as it arrives. Nothing is visible to readers until `commit`. */
export interface EntryWriter {
  append(chunk: Buffer): Awaitable<void>;
  commit(): Awaitable<Entry>;
  discard(): Awaitable<void>;
}

/** What the request pipeline needs of a cache. Other processes may change it at any moment. */
export interface Store {
  /** Lets everyone who uses the store share throttles. */
  readonly throttleLog?: ThrottleLog;
  /** The entries under `key`, without their bodies. Damaged ones are left out. */
  lookup(key: string): Awaitable<readonly Entry[]>;
  /** Gives this response's own body, or `undefined` if that has gone or is damaged. Do not write to the bytes. */
  readBody(entry: Entry): Awaitable<Body | undefined>;
  write(entry: NewEntry, options?: WriteOptions): EntryWriter;
  /** Saves new headers and times for the same body. Does nothing if the entry has been replaced or removed. */
  update(entry: Entry, sentAt?: number): Awaitable<void>;
  /** A pinned entry is expired at `nowMs` instead, since only its user may delete it. */
  remove(entry: Entry, nowMs?: number): Awaitable<void>;
  /** Removes what is under `key`, and refuses the responses for it that are still on their way. */
  invalidate(key: string, nowMs: number): Awaitable<void>;
  /** Counts a request, and the entry that answered it. */
  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void;
  /** Adds to the log that the Traffic view shows. It is called for every request, so it must be cheap. */
  logTraffic?(record: LoggedRequest): void;
  /** Notes a run in that log, in place of what was noted of it before. It never fails. */
  logRun?(run: RunInfo): void;
  /** The entries for `address` with any query or request body, up to `limit` on each side of `key`. */
  siblings?(address: string, key: string, limit: number): Sibling[];

  close(): Awaitable<void>;
}

/** The memory of the bodies that a store keeps, and hands to more than one reader. */
export const SHARED_MEMORY = new WeakSet<ArrayBufferLike>();

/** `Buffer.concat`, without the copy where there is only one chunk. */
export function joined(chunks: readonly Buffer[]): Buffer {
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
