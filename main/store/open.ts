import { CachescopeError } from '../../shared/errors.ts';
import { isKeyValueCache, type KeyValueCache } from './key-value/cache.ts';
import { KeyValueStore } from './key-value/store.ts';
import { isRedisUrl } from './redis/address.ts';
import { openRedisStore } from './redis/open.ts';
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
