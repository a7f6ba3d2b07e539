import { cachescopeHome } from '../../main/home.ts';
import type { Inspector } from '../../main/inspector/inspector.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { ROOT, versionOf } from '../installation.ts';
import type { GlobalOptions } from './command.ts';

/** Runs `work` on the cache that `--cache` names, which must exist, or else on the default one. */
export async function withCache<Result>(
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
