import { CachescopeError } from '../../shared/errors.ts';
import { isKeyValueCache, type KeyValueCache } from './key-value/cache.ts';
import { KeyValueStore } from './key-value/store.ts';
import { isRedisUrl, parseRedisUrl } from './redis/address.ts';
import { RedisStore } from './redis/store.ts';
import { openSqliteStore } from './sqlite/open.ts';
import type { Store, StoreLimits } from './store.ts';

/** The path of a SQLite file, a `redis://` or `rediss://` URL, or any object with `get`, `set` and `delete`. */
export type CacheOption = string | KeyValueCache;

export function openStore(cache: CacheOption, limits?: StoreLimits): Store {
  if (typeof cache === 'string' && isRedisUrl(cache)) return openRedisStore(cache, limits);
  if (typeof cache === 'string' && cache !== '') return openSqliteStore(cache, limits);
  if (isKeyValueCache(cache)) return new KeyValueStore(cache);
  throw new CachescopeError(
    'INVALID_INPUT',
    'The cache option is neither a path nor a store. Give the path of a SQLite file, a Redis URL, a FileCache, or an object with get, set and delete methods.',
  );
}

/** Checks the URL at once. The client is loaded, and connects, on first use. */
function openRedisStore(url: string, limits: StoreLimits = {}): Store {
  const store = new RedisStore(parseRedisUrl(url), { warns: true });
  store.followLimits(() => limits);
  return store;
}
