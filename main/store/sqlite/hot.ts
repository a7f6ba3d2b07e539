import type { Body, Entry, EntryWriter, NewEntry } from '../store.ts';
import type { CacheFile } from './cache-file.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_BODY_BYTES = 512 * 1024;

/** About what an entry's parsed headers take. */
const ENTRY_BYTES = 2048;

interface HotEntries {
  entries: readonly Entry[];
  bodies: Map<Entry, Buffer>;
  bytes: number;
}

export type EntryAccess = Pick<CacheFile, 'readBody' | 'write' | 'update' | 'remove'> & {
  lookup(key: string): readonly Entry[];
};

/** Keeps what was last read from a file in memory, for as long as no process changes an entry. */
export class HotCache implements EntryAccess {
  readonly #store: CacheFile;
  /** In the order of reading, which is the order of forgetting. */
  readonly #held = new Map<string, HotEntries>();
  #bytes = 0;
  #seen: { dataVersion?: number; edits?: number } = {};

  constructor(store: CacheFile) {
    this.#store = store;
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

  /** Asked on every hit, so that another process's delete is seen at once. Its hit counts alone cost nothing. */
  #isCurrent(): boolean {
    const dataVersion = this.#store.sql.value<number>('PRAGMA data_version');
    if (dataVersion === this.#seen.dataVersion) return true;
    const edits = this.#store.sql.value<number>('SELECT count FROM edits');
    const isCurrent = edits === this.#seen.edits;
    if (!isCurrent) this.#forget();
    this.#seen = { dataVersion, edits };
    return isCurrent;
  }

  #grow(grown: HotEntries, bytes: number): void {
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
