import { firstHeader } from '../../shared/headers.ts';
import { ownCopy, readAll } from '../client/body.ts';
import { freshnessOf, isFresh } from '../policy/freshness.ts';
import type { Entry, Store } from '../store/store.ts';

export interface Content {
  bytes: Buffer;
  contentType: string;
}

export interface StoredContent extends Content {
  entry: Entry;
}

/** The class stands where a host would, so that the inspector groups its entries. */
export function computedUrl(name: string, key: string): string {
  const host = name.replace(/(?<=[a-z\d])(?=[A-Z])/g, '-').toLowerCase();
  return `computed://${encodeURIComponent(host)}/${encodeURIComponent(key)}`;
}

export async function readComputed(store: Store, url: string): Promise<StoredContent | undefined> {
  const [entry] = await store.lookup(url);
  const body = entry && (await store.readBody(entry));
  if (entry === undefined || body === undefined) return undefined;
  return {
    entry,
    bytes: await readAll(ownCopy(body)),
    contentType: firstHeader(entry.headers, 'content-type') ?? '',
  };
}

/** By the reader's age, not the writer's. An expiry set in the inspector overrules both. */
export function isYoungerThan(entry: Entry, maxAgeMs: number, nowMs: number): boolean {
  return isFresh(freshnessOf({ ...entry, forced: { kind: 'computed', maxAgeMs } }), nowMs);
}

export async function writeComputed(
  store: Store,
  url: string,
  { bytes, contentType }: Content,
  { maxAgeMs, nowMs }: { maxAgeMs: number; nowMs: number },
): Promise<void> {
  const writer = store.write({
    key: url,
    variant: '',
    method: 'GET',
    url,
    requestHeaders: [],
    identity: null,
    scope: 'private',
    status: 200,
    statusText: 'OK',
    httpVersion: '1.1',
    headers: [['Content-Type', contentType]],
    requestTimeMs: nowMs,
    responseTimeMs: nowMs,
    expiryOverrideMs: null,
    forced: { kind: 'computed', maxAgeMs },
  });
  try {
    await writer.append(bytes);
    await writer.commit();
  } catch (error) {
    await writer.discard();
    throw error;
  }
}
