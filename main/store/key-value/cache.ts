import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { CachescopeError } from '../../../shared/errors.ts';

/**
 * Anything that keeps text by key: a Map, Keyv, a memcached client. Each method may return a promise.
 * Keys are ASCII without spaces, and under 200 characters. Values are ASCII, and under 1 MB.
 */
export interface KeyValueCache {
  /** Gives the text or its bytes, bare or as `{ value }`. Anything else is a miss. */
  get(key: string): unknown;
  /** Throws or gives `false` if it cannot keep the value. */
  set(key: string, value: string): unknown;
  delete(key: string): unknown;
}

export function isKeyValueCache(value: unknown): value is KeyValueCache {
  const methods = Object(value);
  return [methods.get, methods.set, methods.delete].every((method) => typeof method === 'function');
}

/** The mark versions the format, and keeps a client from taking the value for JSON of its own. */
function seal(key: string, text: string): string {
  return `cachescope1 ${crc32(text, crc32(key)).toString(16).padStart(8, '0')} `;
}

const SEAL_LENGTH = seal('', '').length;

export async function writeValue(cache: KeyValueCache, key: string, text: string): Promise<void> {
  if ((await cache.set(key, seal(key, text) + text)) === false) {
    throw new CachescopeError('CACHE_UNAVAILABLE', 'The store refused a value. Check that it has room.');
  }
}

/** Gives `undefined` unless the value is exactly what `writeValue` put under this key. */
export async function readValue(cache: KeyValueCache, key: string): Promise<string | undefined> {
  const sealed = toText(await cache.get(key));
  const text = sealed.slice(SEAL_LENGTH);
  return sealed.startsWith(seal(key, text)) ? text : undefined;
}

function toText(found: unknown): string {
  const value = typeof found === 'object' && found !== null && 'value' in found ? found.value : found;
  if (value instanceof Uint8Array || value instanceof ArrayBuffer) return new TextDecoder().decode(value);
  return typeof value === 'string' ? value : '';
}

const MAX_READABLE_LENGTH = 90;

/**
 * A name for `text` that suits both memcached and any file system, such as `example.org,a,b.html,3f…`.
 * The query, which may hold a secret, counts only towards the digest.
 */
export function safeKey(text: string): string {
  const readable = text
    .toLowerCase()
    .replace(/^\w+:\/\/|\?.*/gs, '')
    .slice(0, MAX_READABLE_LENGTH)
    .split(/[^\w.-]+/)
    .map((part) => part.replace(/^[.-]+/, ''))
    .filter((part) => part !== '');
  return [...readable, createHash('sha256').update(text).digest('hex').slice(0, 32)].join(',');
}

export function isSafeKey(key: string): boolean {
  return /^[a-z\d_][a-z\d_.,-]{0,198}$/.test(key) && !key.endsWith('.');
}
