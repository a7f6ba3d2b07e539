import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { cachescopeHome, defaultCachePath } from '../../main/home.ts';
import type { Inspector } from '../../main/inspector/inspector.ts';
import { CachescopeError, codeOf } from '../../shared/errors.ts';
import { ROOT, versionOf } from '../installation.ts';
import type { GlobalOptions } from './command.ts';

/** Runs `work` on the cache that `--cache` names, which must exist, or else on the default one. */
export async function withCache<Result>(
  options: GlobalOptions,
  work: (inspector: Inspector, cache: string) => Promise<Result>,
): Promise<Result> {
  try {
    return await withInspector(options, work);
  } catch (error) {
    throw (await damageBehind(error, resolve(options.cache ?? defaultCachePath()))) ?? error;
  }
}

/** Tells a damaged cache of our own from other failures, which the inspector reports alike. */
async function damageBehind(error: unknown, path: string): Promise<Error | undefined> {
  if (codeOf(error) !== 'CACHE_UNAVAILABLE' || !existsSync(path) || !statSync(path).isFile())
    return undefined;
  const { DamagedCacheError } = await import('../../main/store/sqlite/doctor/damage.ts');
  const { isDamagedCache } = await import('../../main/store/sqlite/doctor/examine.ts');
  return isDamagedCache(path, error) ? new DamagedCacheError(path, error) : undefined;
}

async function withInspector<Result>(
  options: GlobalOptions,
  work: (inspector: Inspector, cache: string) => Promise<Result>,
): Promise<Result> {
  const { Inspector } = await import('../../main/inspector/inspector.ts');
  const inspector = new Inspector({
    home: cachescopeHome(),
    version: versionOf(ROOT),
    location: options.cache,
    via: 'cli',
  });
  try {
    const { caches, problem } = await inspector.call('session', {});
    const [cache] = caches;
    if (problem !== null || cache === undefined) {
      throw new CachescopeError('CACHE_UNAVAILABLE', problem ?? 'No cache could be opened.');
    }
    if (options.allowChanges) await inspector.call('allowChanges', { cache: cache.id, allow: true });
    return await work(inspector, cache.id);
  } finally {
    await inspector.close();
  }
}
