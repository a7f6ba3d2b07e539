import { randomBytes } from 'node:crypto';
import { type EntryRecord, fromRecord, toRecord } from '../head.ts';
import type { Entry, EntryWriter, NewEntry, Store, WriteOptions } from '../store.ts';
import { monotonicNow, Superseded } from '../store.ts';
import { wholeWriter } from '../whole-writer.ts';
import { type KeyValueCache, readValue, safeKey, writeValue } from './cache.ts';

/** A body is held in memory on its way in and out. */
export const MAX_BODY_BYTES = 64_000_000;

/** The last change queued for each key. Stores share it, since two may stand on one Map, folder or server. */
const lastChanges = new Map<string, Promise<unknown>>();

const orders = new WeakMap<KeyValueCache, WriteOrder>();
const MAX_ORDERED_KEYS = 10_000;

/** What this process has lately stored or invalidated. Such a cache offers no way to learn that of others. */
class WriteOrder {
  readonly #knownAt = new Map<string, number>();

  /** Notes a write or, without a variant, an invalidation. Gives `false` if something newer is known. */
  admit(key: string, variant: string | undefined, knownAt = monotonicNow()): boolean {
    const name = variant === undefined ? key : `${key} ${variant}`;
    if ([key, name].some((each) => (this.#knownAt.get(each) ?? 0) > knownAt)) return false;
    this.#knownAt.delete(name);
    this.#knownAt.set(name, knownAt);
    if (this.#knownAt.size > MAX_ORDERED_KEYS)
      this.#knownAt.delete(this.#knownAt.keys().next().value ?? name);
    return true;
  }
}

/**
 * A store on top of `get`, `set` and `delete`. One value lists a URL's variants. Each body has keys
 * that are never used again, and is written before the list that names it, so no lock is needed to read.
 * A cache that is down acts as an empty one: only `commit` reports it, and the response then says so.
 */
export class KeyValueStore implements Store {
  readonly #cache: KeyValueCache;

  readonly #order: WriteOrder;

  constructor(cache: KeyValueCache) {
    this.#cache = cache;
    this.#order = orders.get(cache) ?? new WriteOrder();
    orders.set(cache, this.#order);
  }

  lookup(key: string): Promise<Entry[]> {
    return loadVariants(this.#cache, key).catch(() => []);
  }

  async readBody(entry: Entry): Promise<Buffer | undefined> {
    // An empty body has no piece whose absence would tell.
    if (entry.size === 0 && !(await this.lookup(entry.key)).some(isSameAs(entry))) return undefined;
    return loadBody(this.#cache, entry).catch(() => undefined);
  }

  write(entry: NewEntry, { sentAt, replaces }: WriteOptions = {}): EntryWriter {
    return wholeWriter('A key-value store', MAX_BODY_BYTES, async (body) => {
      const stored = await this.#save(entry, body, sentAt);
      if (replaces && replaces.id !== stored.id) await this.remove(replaces);
      return stored;
    });
  }

  async update(entry: Entry, sentAt?: number): Promise<void> {
    if (sentAt === undefined || this.#order.admit(entry.key, entry.variant, sentAt))
      await this.#replace(entry, [entry]);
  }

  remove(entry: Entry): Promise<void> {
    return this.#replace(entry, []);
  }

  async invalidate(key: string): Promise<void> {
    this.#order.admit(key, undefined);
    await this.#change(key, (stored) => (stored.length === 0 ? stored : [])).catch(() => undefined);
  }

  /** Nothing is counted: it would cost a write for each hit, and the inspector cannot list these stores. */
  recordUse(): void {}

  /** The cache belongs to whoever made it, and stays open. */
  close(): void {}

  async #save(fresh: NewEntry, body: Buffer, sentAt: number | undefined): Promise<Entry> {
    const id = safeKey(`${fresh.key}?${fresh.variant}`);
    const entry = { ...fresh, id, bodyId: randomBytes(8).toString('hex'), size: body.length };
    try {
      await saveBody(this.#cache, entry, body);
      await this.#change(entry.key, (stored) => {
        if (!this.#order.admit(entry.key, entry.variant, sentAt)) throw new Superseded();
        return [...stored.filter((other) => other.id !== id), entry];
      });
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

/** All the variants of a URL share one value, which must stay small enough for memcached. */
const MAX_VARIANTS = 32;
const MAX_LIST_LENGTH = 900_000;

/** The entries under `key`, oldest first. */
async function loadVariants(cache: KeyValueCache, key: string): Promise<Entry[]> {
  const records: EntryRecord[] = JSON.parse((await readValue(cache, safeKey(key))) ?? '[]');
  return records.flatMap((record) => fromRecord(key, record) ?? []);
}

/** Saves the newest of `entries` that fit, and gives those. */
async function saveVariants(cache: KeyValueCache, key: string, entries: Entry[]): Promise<Entry[]> {
  const kept = entries.slice(-MAX_VARIANTS);
  while (kept.length > 1 && encode(kept).length > MAX_LIST_LENGTH) kept.shift();
  if (kept.length === 0) await cache.delete(safeKey(key));
  else await writeValue(cache, safeKey(key), encode(kept));
  return kept;
}

/** Escaped to ASCII, so that the store's own charset does not matter. */
function encode(entries: Entry[]): string {
  return JSON.stringify(entries.map(toRecord)).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** In base64, this stays under memcached's default limit of 1 MiB a value. */
const PIECE_BYTES = 512 * 1024;

function piecesOf({ key, bodyId, size }: Entry): { key: string; start: number }[] {
  const prefix = `${safeKey(key)},${bodyId}`;
  return Array.from({ length: Math.ceil(size / PIECE_BYTES) }, (_, index) => ({
    key: `${prefix},${index}`,
    start: index * PIECE_BYTES,
  }));
}

async function saveBody(cache: KeyValueCache, entry: Entry, body: Buffer): Promise<void> {
  for (const { key, start } of piecesOf(entry)) {
    await writeValue(cache, key, body.toString('base64', start, start + PIECE_BYTES));
  }
}

/** Reads every piece first, so that an evicted one is a miss rather than a response cut short. */
async function loadBody(cache: KeyValueCache, entry: Entry): Promise<Buffer | undefined> {
  const body = Buffer.alloc(entry.size);
  for (const { key, start } of piecesOf(entry)) {
    const piece = await readValue(cache, key);
    if (piece === undefined) return undefined;
    body.write(piece, start, 'base64');
  }
  return body;
}

/** Never fails: by now no entry refers to the body. */
async function deleteBody(cache: KeyValueCache, entry: Entry): Promise<void> {
  await Promise.allSettled(piecesOf(entry).map(async ({ key }) => cache.delete(key)));
}
