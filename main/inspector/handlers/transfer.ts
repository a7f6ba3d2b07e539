import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';
import { filterFor } from '../../sources/queries.ts';
import { batchOf } from '../../transfer/each-entry.ts';
import { exportEntries } from '../../transfer/export.ts';
import { importEntries } from '../../transfer/import.ts';
import { idOf } from '../locations.ts';
import type { Handlers } from './handler.ts';

export const transferHandlers: Handlers<'importCache' | 'exportEntries'> = {
  async importCache(workspace, { cache, from, selection }, work) {
    checkDiffers(cache, from);
    const { store, format } = workspace.cache(cache).source;
    if (store === undefined) {
      throw new CachescopeError(
        'NOT_SUPPORTED',
        `Nothing can be imported into a cache of the format ${format}. Choose a Cachescope cache.`,
      );
    }
    workspace.settings.limit(store);
    const wasOpen = workspace.session().caches.some(({ id }) => id === idOf(from));
    const { source } = workspace.cache(from);
    try {
      const batch = await batchOf(source, filterFor(selection), work, { withRedirects: true });
      return await importEntries(batch, store, workspace.settings.getOrDefault('RULES'));
    } finally {
      if (!wasOpen) await workspace.closeCache(from);
    }
  },

  async exportEntries(workspace, { cache, selection, format, path, reveal, overwrite }, work) {
    checkDiffers(cache, path);
    const { settings, options } = workspace;
    const withRedirects = format === 'cache' || format === 'fixtures';
    const batch = await batchOf(workspace.cache(cache).source, filterFor(selection), work, { withRedirects });
    return exportEntries(
      batch,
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
