import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { isRedisUrl } from '../store/redis/address.ts';
import { detect } from './foreign/detect.ts';
import { ForeignSource } from './foreign/source.ts';
import { RedisSource } from './redis/source.ts';
import type { CacheSource, IndexingOptions } from './source.ts';
import { SqliteSource } from './sqlite.ts';

/** Opens whatever cache is at `path`, or at a Redis URL. With `create`, it is one of our own, made if it is missing. */
export function openSource(path: string, options: IndexingOptions & { create: boolean }): CacheSource {
  if (isRedisUrl(path)) return new RedisSource(path, options);
  if (options.create) return new SqliteSource(path, options);
  try {
    const { format, paths } = detect(path);
    return format ? new ForeignSource(format, paths, options) : new SqliteSource(paths[0], options);
  } catch (cause) {
    if (cause instanceof CachescopeError) throw cause;
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `${path} cannot be opened: ${messageOf(cause)}. Check the path and its permissions.`,
      { cause },
    );
  }
}
