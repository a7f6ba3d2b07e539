import { randomBytes } from 'node:crypto';
import type { Entry, EntryWriter, NewEntry, Store } from '../store.ts';
import { wholeWriter } from '../whole-writer.ts';
import { deleteBody, loadBody, saveBody } from './bodies.ts';
import type { KeyValueCache } from './cache.ts';
import { safeKey } from './keys.ts';
import { loadVariants, saveVariants } from './variants.ts';

/** A body is held in memory on its way in and out. */
export const MAX_BODY_BYTES = 64_000_000;

/** The last change queued for each key. Stores share it, since two may stand on one Map, folder or server. */
const lastChanges = new Map<string, Promise<unknown>>();

/**
 * A store on top of `get`, `set` and `delete`. One value lists a URL's variants. Each body has keys
 * that are never used again, and is written before the list that names it, so no lock is needed to read.
 * A cache that is down acts as an empty one: only `commit` reports it, and the response then says so.
 */
export class KeyValueStore implements Store {
  readonly #cache: KeyValueCache;

  constructor(cache: KeyValueCache) {
    this.#cache = cache;
  }

  lookup(key: string): Promise<Entry[]> {
    return loadVariants(this.#cache, key).catch(() => []);
  }

  async readBody(entry: Entry): Promise<Buffer | undefined> {
    // An empty body has no piece whose absence would tell.
    if (entry.size === 0 && !(await this.lookup(entry.key)).some(isSameAs(entry))) return undefined;
    return loadBody(this.#cache, entry).catch(() => undefined);
  }

  write(entry: NewEntry): EntryWriter {
    return wholeWriter('A key-value store', MAX_BODY_BYTES, (body) => this.#save(entry, body));
  }

  update(entry: Entry): Promise<void> {
    return this.#replace(entry, [entry]);
  }

  remove(entry: Entry): Promise<void> {
    return this.#replace(entry, []);
  }

  /** Nothing is counted: it would cost a write for each hit, and the inspector cannot list these stores. */
  recordUse(): void {}

  /** The cache belongs to whoever made it, and stays open. */
  close(): void {}

  async #save(fresh: NewEntry, body: Buffer): Promise<Entry> {
    const id = safeKey(`${fresh.key}?${fresh.variant}`);
    const entry = { ...fresh, id, bodyId: randomBytes(8).toString('hex'), size: body.length };
    try {
      await saveBody(this.#cache, entry, body);
      await this.#change(entry.key, (stored) => [...stored.filter((other) => other.id !== id), entry]);
      return entry;
    } catch (error) {
      await deleteBody(this.#cache, entry);
      throw error;
    }
  }

  async #replace(entry: Entry, replacements: Entry[]): Promise<void> {
    await this.#change(entry.key, (stored) => {
      const index = stored.findIndex(isSameAs(entry));
      return index === -1 ? stored : [...stored.toSpliced(index, 1), ...replacements];
    }).catch(() => undefined);
  }

  /** Edits the list under `key`, and deletes the bodies that it no longer names. */
  #change(key: string, edit: (stored: Entry[]) => Entry[]): Promise<void> {
    return inTurn(key, async () => {
      const stored = await loadVariants(this.#cache, key);
      const edited = edit(stored);
      if (edited === stored) return;
      const kept = await saveVariants(this.#cache, key, edited);
      for (const entry of stored) {
        if (!kept.some(isSameAs(entry))) await deleteBody(this.#cache, entry);
      }
    });
  }
}

function isSameAs({ bodyId }: Entry): (other: Entry) => boolean {
  return (other) => other.bodyId === bodyId;
}

async function inTurn(key: string, change: () => Promise<void>): Promise<void> {
  const turn = lastChanges.get(key)?.then(change, change) ?? change();
  lastChanges.set(key, turn);
  try {
    await turn;
  } finally {
    if (lastChanges.get(key) === turn) lastChanges.delete(key);
  }
}
