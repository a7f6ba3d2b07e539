import type { Body, Entry } from '../store.ts';
import { SHARED_MEMORY } from '../store.ts';
import type { Awaitable } from '../throttle-log.ts';
import type { CacheFile } from './cache-file.ts';
import { hashOfKey } from './edit-log.ts';

const MAX_BYTES = 64 * 1024 * 1024;
/** Up to here, whatever is read is held. */
const OPEN_BYTES = 0.75 * MAX_BYTES;
const MAX_PASSED_OVER = 4000;
const MAX_BODY_BYTES = 512 * 1024;
/** About what an entry's parsed headers take. */
const ENTRY_BYTES = 2048;

interface HotEntries {
  key: string;
  hash: number;
  entries: readonly Entry[];
  bodies: Map<Entry, Buffer>;
  bytes: number;
}

export interface EntryReader {
  lookup(key: string): readonly Entry[];
  readBody(entry: Entry): Awaitable<Body | undefined>;
}

/** A view that reads nothing from the file, and so holds only for the requests that came before it was taken. */
export interface HeldEntries {
  entries(key: string): readonly Entry[];
  body(entry: Entry): Buffer | undefined;
}

/** Keeps what was last read from a file in memory, until any process changes an entry under its key. */
export class HotCache implements EntryReader {
  readonly #file: CacheFile;
  /** In the order of reading, which is the order of forgetting. */
  readonly #byKey = new Map<string, HotEntries>();
  readonly #byHash = new Map<number, HotEntries>();
  /** Keys that were read once while it was full. Only a second reading makes room, so that a scan pushes nothing out. */
  readonly #passedOver = new Set<number>();
  #bytes = 0;
  #seen = { dataVersion: -1, commits: -1, edits: -1 };

  constructor(file: CacheFile) {
    this.#file = file;
  }

  lookup(key: string): readonly Entry[] {
    if (this.#byKey.has(key) || this.#seen.edits === -1) this.#catchUp();
    const known = this.#byKey.get(key);
    if (known !== undefined) return known.entries;
    // What is read now is no older than the last catching up, so the next one covers every later change.
    const entries = this.#file.lookup(key);
    if (entries.length > 0) this.#hold(key, entries);
    return entries;
  }

  readBody(entry: Entry): Awaitable<Body | undefined> {
    const held = this.#byKey.get(entry.key);
    const known = held?.bodies.get(entry);
    if (known !== undefined) return known;
    const body = this.#file.readBody(entry);
    if (Buffer.isBuffer(body) && body.length <= MAX_BODY_BYTES && held?.entries.includes(entry)) {
      held.bodies.set(entry, body);
      SHARED_MEMORY.add(body.buffer);
      this.#grow(held, body.length);
    }
    return body;
  }

  held(): HeldEntries {
    this.#catchUp();
    return {
      entries: (key) => this.#byKey.get(key)?.entries ?? [],
      body: (entry) => this.#byKey.get(entry.key)?.bodies.get(entry),
    };
  }

  /** Runs on every hit, so that another process's delete is seen at once. Its hit counts alone cost nothing. */
  #catchUp(): void {
    const { sql } = this.#file;
    const seen = this.#seen;
    const dataVersion = sql.value<number>('PRAGMA data_version') ?? 0;
    if (dataVersion === seen.dataVersion && sql.commits === seen.commits) return;
    const edits = sql.value<number>('SELECT count FROM edits') ?? 0;
    this.#seen = { dataVersion, commits: sql.commits, edits };
    if (edits === seen.edits || this.#byKey.size === 0) return;
    for (const hash of this.#file.edits.keysBetween(seen.edits, edits) ?? this.#byHash.keys())
      this.#forget(hash);
  }

  #hold(key: string, entries: readonly Entry[]): void {
    const hash = hashOfKey(key);
    if (this.#bytes > OPEN_BYTES && !this.#passedOver.delete(hash)) {
      if (this.#passedOver.size >= MAX_PASSED_OVER) this.#passedOver.clear();
      this.#passedOver.add(hash);
      return;
    }
    const held = { key, hash, entries, bodies: new Map(), bytes: 0 };
    this.#forget(held.hash);
    this.#byKey.set(key, held);
    this.#byHash.set(held.hash, held);
    this.#grow(held, entries.length * ENTRY_BYTES);
  }

  #grow(grown: HotEntries, bytes: number): void {
    grown.bytes += bytes;
    this.#bytes += bytes;
    if (this.#bytes <= MAX_BYTES) return;
    // A tenth at a time, since a map is slow to find its first member after many deletions.
    for (const hash of this.#byHash.keys()) {
      if (this.#bytes <= 0.9 * MAX_BYTES) return;
      this.#forget(hash);
    }
  }

  #forget(hash: number): void {
    const held = this.#byHash.get(hash);
    if (held === undefined) return;
    this.#byHash.delete(hash);
    this.#byKey.delete(held.key);
    this.#bytes -= held.bytes;
  }
}
