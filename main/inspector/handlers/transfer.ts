import { existsSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';
import { defaultCachePath } from '../../home.ts';
import { filterFor } from '../../sources/queries.ts';
import { checkIsNoCacheInUse } from '../../transfer/destination.ts';
import { transferSetOf } from '../../transfer/each-entry.ts';
import { exportEntries } from '../../transfer/export.ts';
import { importEntries } from '../../transfer/import.ts';
import type { Handlers } from './handler.ts';

export const transferHandlers: Handlers<'importCache' | 'exportEntries'> = {
  async importCache(workspace, { cache, from, selection }, job) {
    checkDiffers(cache, from);
    const { store, format } = workspace.cache(cache).source;
    if (store === undefined) {
      throw new CachescopeError(
        'NOT_SUPPORTED',
        `Nothing can be imported into a cache of the format ${format}. Choose a Cachescope cache.`,
      );
    }
    const wasOpen = workspace.isOpen(from);
    const { source } = workspace.cache(from);
    try {
      const transfer = await transferSetOf(source, filterFor(selection), job, { withRedirects: true });
      return await importEntries(transfer, store, workspace.settings.getOrDefault('RULES'));
    } finally {
      if (!wasOpen) await workspace.closeCache(from);
    }
  },

  async exportEntries(workspace, { cache, selection, format, path, reveal, overwrite }, job) {
    checkDiffers(cache, path);
    const { settings, options } = workspace;
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
      checkIsNoCacheInUse(path, [cache, defaultCachePath(options.home)]);
    const withRedirects = format === 'cache' || format === 'fixtures';
    const transfer = await transferSetOf(workspace.cache(cache).source, filterFor(selection), job, {
      withRedirects,
    });
    return exportEntries(
      transfer,
      { format, path: resolve(path), overwrite },
      {
        reveal,
        version: options.version,
        maxDecodedBytes: options.maxDecodedBytes ?? settings.getOrDefault('MAX_DECODED_BYTES'),
        rules: settings.getOrDefault('RULES'),
      },
    );
  },
};

function checkDiffers(cache: string, other: string): void {
  if (existsSync(cache) && existsSync(other) && realpathSync(cache) === realpathSync(other))
    throw new CachescopeError('INVALID_INPUT', `${other} is the cache itself. Choose another path.`);
}
