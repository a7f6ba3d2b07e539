import { CachescopeError } from '../../shared/errors.ts';
import { isKeyValueCache, type KeyValueCache } from './key-value/cache.ts';
import { KeyValueStore } from './key-value/store.ts';
import { isRedisUrl, parseRedisUrl } from './redis/address.ts';
import { RedisStore } from './redis/store.ts';
import { SqliteStore } from './sqlite/store.ts';
import type { Store, StoreLimits } from './store.ts';

/** The path of a SQLite file, a `redis://` or `rediss://` URL, or any object with `get`, `set` and `delete`. */
export type CacheOption = string | KeyValueCache;

export function openStore(cache: CacheOption, limits?: () => StoreLimits): Store {
  checkLimit('maxCacheBytes', limits?.().maxCacheBytes);
  checkLimit('maxEntryBytes', limits?.().maxEntryBytes);
  const { maxVersions = 0 } = limits?.() ?? {};
  if (!Number.isSafeInteger(maxVersions) || maxVersions < 0)
    throw new CachescopeError(
      'INVALID_INPUT',
      'The option maxVersions must be a whole number, or 0 for no history.',
    );
  // A Redis URL is checked at once. Its client is loaded, and connects, on first use.
  if (typeof cache === 'string' && isRedisUrl(cache))
    return new RedisStore(parseRedisUrl(cache), { warns: true, limits });
  if (typeof cache === 'string' && cache !== '') return new SqliteStore(cache, { limits });
  if (isKeyValueCache(cache)) return new KeyValueStore(cache);
  throw new CachescopeError(
    'INVALID_INPUT',
    'The cache option is neither a path nor a store. Give the path of a SQLite file, a Redis URL, a FileCache, or an object with get, set and delete methods.',
  );
}

function checkLimit(name: keyof StoreLimits, limit: number | false | undefined): void {
  if (limit === undefined || limit === false || (Number.isSafeInteger(limit) && limit > 0)) return;
  throw new CachescopeError(
    'INVALID_INPUT',
    `The option ${name} must be a whole number of bytes above 0, or false for no limit.`,
  );
}
