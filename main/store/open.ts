import { CachescopeError } from '../../shared/errors.ts';
import { isKeyValueCache, type KeyValueCache } from './key-value/cache.ts';
import { KeyValueStore } from './key-value/store.ts';
import { SqliteStore } from './sqlite/store.ts';
import type { Store } from './store.ts';

/** The path of a SQLite file, or any object with `get`, `set` and `delete`. */
export type CacheOption = string | KeyValueCache;

export function openStore(cache: CacheOption): Store {
  if (typeof cache === 'string' && cache !== '') return SqliteStore.open(cache);
  if (isKeyValueCache(cache)) return new KeyValueStore(cache);
  throw new CachescopeError(
    'INVALID_INPUT',
    'The cache option is neither a path nor a store. Give the path of a SQLite file, a FileCache, or an object with get, set and delete methods.',
  );
}
