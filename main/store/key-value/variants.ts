import { type EntryRecord, fromRecord, toRecord } from '../record.ts';
import type { Entry } from '../store.ts';
import { type KeyValueCache, readValue, writeValue } from './cache.ts';
import { safeKey } from './keys.ts';

/** All the variants of a URL share one value, which must stay small enough for memcached. */
const MAX_VARIANTS = 32;
const MAX_LIST_LENGTH = 900_000;

/** The entries under `key`, oldest first. */
export async function loadVariants(cache: KeyValueCache, key: string): Promise<Entry[]> {
  const records: EntryRecord[] = JSON.parse((await readValue(cache, safeKey(key))) ?? '[]');
  return records.flatMap((record) => fromRecord(key, record) ?? []);
}

/** Saves the newest of `entries` that fit, and gives those. */
export async function saveVariants(cache: KeyValueCache, key: string, entries: Entry[]): Promise<Entry[]> {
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
