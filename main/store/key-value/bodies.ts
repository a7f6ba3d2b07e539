import type { Entry } from '../store.ts';
import { type KeyValueCache, readValue, writeValue } from './cache.ts';
import { safeKey } from './keys.ts';

/** In base64, this stays under memcached's default limit of 1 MiB a value. */
const PIECE_BYTES = 512 * 1024;

function piecesOf({ key, bodyId, size }: Entry): { key: string; start: number }[] {
  const prefix = `${safeKey(key)},${bodyId}`;
  return Array.from({ length: Math.ceil(size / PIECE_BYTES) }, (_, index) => ({
    key: `${prefix},${index}`,
    start: index * PIECE_BYTES,
  }));
}

export async function saveBody(cache: KeyValueCache, entry: Entry, body: Buffer): Promise<void> {
  for (const { key, start } of piecesOf(entry)) {
    await writeValue(cache, key, body.toString('base64', start, start + PIECE_BYTES));
  }
}

/** Reads every piece first, so that an evicted one is a miss rather than a response cut short. */
export async function loadBody(cache: KeyValueCache, entry: Entry): Promise<Buffer | undefined> {
  const body = Buffer.alloc(entry.size);
  for (const { key, start } of piecesOf(entry)) {
    const piece = await readValue(cache, key);
    if (piece === undefined) return undefined;
    body.write(piece, start, 'base64');
  }
  return body;
}

/** Never fails: by now no entry refers to the body. */
export async function deleteBody(cache: KeyValueCache, entry: Entry): Promise<void> {
  await Promise.allSettled(piecesOf(entry).map(async ({ key }) => cache.delete(key)));
}
