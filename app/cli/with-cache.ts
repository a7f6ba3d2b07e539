import { resolve } from 'node:path';
import { cachescopeHome, defaultCachePath } from '../../main/home.ts';
import type { Inspector } from '../../main/inspector/inspector.ts';
import type { Inspect } from '../../shared/contract/calls.ts';
import { CachescopeError, codeOf, DamagedCacheError, messageOf } from '../../shared/errors.ts';
import { ROOT, versionOf } from '../installation.ts';
import type { GlobalOptions } from './command.ts';
import { tell } from './terminal.ts';

/** Runs `work` with an inspector that has opened nothing yet. */
export async function withInspector<Result>(
  options: GlobalOptions,
  work: (inspector: Inspector) => Promise<Result>,
): Promise<Result> {
  const { Inspector } = await import('../../main/inspector/inspector.ts');
  const inspector = new Inspector({
    home: cachescopeHome(),
    version: versionOf(ROOT),
    location: options.cache,
    via: 'cli',
  });
  try {
    return await work(inspector);
  } finally {
    await inspector.close();
  }
}

/** Runs `work` on the cache that `--cache` names, which must exist, or else on the default one. */
export function withCache<Result>(
  options: GlobalOptions,
  work: (inspector: Inspector, cache: string) => Promise<Result>,
): Promise<Result> {
  return withInspector(options, async (inspector) => {
    try {
      const { caches, problem } = await inspector.call('session', {});
      const [cache] = caches;
      if (problem !== null || cache === undefined)
        throw new CachescopeError('CACHE_UNAVAILABLE', problem ?? 'No cache could be opened.');
      if (options.allowChanges) await inspector.call('allowChanges', { cache: cache.id, allow: true });
      return await work(inspector, cache.id);
    } catch (error) {
      const cache = locationOf(options);
      const isDamaged =
        codeOf(error) === 'CACHE_UNAVAILABLE' &&
        (await inspector.call('isDamaged', { cache, failure: messageOf(error) }));
      throw isDamaged ? new DamagedCacheError(resolve(cache), error) : error;
    }
  });
}

export function locationOf({ cache }: GlobalOptions): string {
  return cache ?? defaultCachePath();
}

/** For a command that follows the settings: tells of names in their file that are not settings. */
export function withSettings(options: GlobalOptions, work: (call: Inspect) => Promise<void>): Promise<void> {
  return withInspector(options, async ({ call }) => {
    for (const warning of (await call('settings', {})).warnings) tell(warning);
    await work(call);
  });
}
