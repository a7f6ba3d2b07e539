import type { Statement } from 'better-sqlite3';
import type { Body, Entry, EntryWriter, NewEntry, Store } from '../store.ts';
import type { Database } from './driver.ts';
import type { SqliteStore } from './store.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_BODY_BYTES = 512 * 1024;

/** About what an entry's parsed headers take. */
const ENTRY_BYTES = 2048;

interface Held {
  entries: readonly Entry[];
  bodies: Map<Entry, Buffer>;
  bytes: number;
}

/** `store`, with what was last read from it kept in memory for as long as no process changes an entry. */
export function withHotCache(store: SqliteStore, db: Database): Store {
  return new HotStore(store, db);
}

class HotStore implements Store {
  readonly ledger: Store['ledger'];
  readonly recordUse: Store['recordUse'];
  readonly logTraffic: Store['logTraffic'];
  readonly #store: SqliteStore;
  readonly #dataVersion: Statement<[], number>;
  readonly #edits: Statement<[], number>;
  /** In the order of reading, which is the order of forgetting. */
  readonly #held = new Map<string, Held>();
  #bytes = 0;
  #seen: { dataVersion?: number; edits?: number } = {};

  constructor(store: SqliteStore, db: Database) {
    this.#store = store;
    this.ledger = store.ledger;
    this.recordUse = store.recordUse.bind(store);
    this.logTraffic = store.logTraffic.bind(store);
    this.#dataVersion = db.prepare<[], number>('PRAGMA data_version').pluck();
    this.#edits = db.prepare<[], number>('SELECT count FROM edits').pluck();
  }

  lookup(key: string): readonly Entry[] {
    const known = this.#held.get(key);
    if (known !== undefined && this.#isCurrent()) return known.entries;
    const entries = this.#store.lookup(key);
    // Checked after the reading: if nothing has changed since an earlier check, what was read is current too.
    if (entries.length > 0 && this.#isCurrent()) {
      const held = { entries, bodies: new Map(), bytes: 0 };
      this.#held.set(key, held);
      this.#grow(held, entries.length * ENTRY_BYTES);
    }
    return entries;
  }

  readBody(entry: Entry): Body | undefined {
    const held = this.#held.get(entry.key);
    let body: Body | undefined = held?.bodies.get(entry);
    if (body === undefined) {
      body = this.#store.readBody(entry);
      if (!Buffer.isBuffer(body) || body.length > MAX_BODY_BYTES || !held?.entries.includes(entry))
        return body;
      held.bodies.set(entry, body);
      this.#grow(held, body.length);
    }
    return body;
  }

  write(entry: NewEntry): EntryWriter {
    const writer = this.#store.write(entry);
    return {
      append: (chunk) => writer.append(chunk),
      discard: () => writer.discard(),
      commit: () => {
        // All of it, since a commit may evict any entry.
        this.#forget();
        return writer.commit();
      },
    };
  }

  update(entry: Entry): void {
    this.#forget();
    this.#store.update(entry);
  }

  remove(entry: Entry): void {
    this.#forget();
    this.#store.remove(entry);
  }

  close(): void {
    this.#forget();
    this.#store.close();
  }

  /** Asked on every hit, so that another process's delete is seen at once. Its hit counts alone cost nothing. */
  #isCurrent(): boolean {
    const dataVersion = this.#dataVersion.get();
    if (dataVersion === this.#seen.dataVersion) return true;
    const edits = this.#edits.get();
    const isCurrent = edits === this.#seen.edits;
    if (!isCurrent) this.#forget();
    this.#seen = { dataVersion, edits };
    return isCurrent;
  }

  #grow(grown: Held, bytes: number): void {
    grown.bytes += bytes;
    this.#bytes += bytes;
    for (const [key, oldest] of this.#held) {
      if (this.#bytes <= MAX_BYTES) return;
      this.#held.delete(key);
      this.#bytes -= oldest.bytes;
    }
  }

  #forget(): void {
    if (this.#held.size > 0) this.#held.clear();
    this.#bytes = 0;
  }
}
