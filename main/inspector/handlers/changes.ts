import { CachescopeError } from '../../../shared/errors.ts';
import { filterFor } from '../../sources/queries.ts';
import type { Housekeeping } from '../../sources/source.ts';
import type { Workspace } from '../workspace.ts';
import type { Handlers } from './handler.ts';

export const changeHandlers: Handlers<'expire' | 'remove' | 'undo' | 'nuke' | 'space' | 'pin' | 'compact'> = {
  expire: (workspace, { cache, selection, at }, work) =>
    workspace.cache(cache).ableTo('expire').expire(filterFor(selection), at, work),
  remove: (workspace, { cache, selection }, work) =>
    workspace.cache(cache).ableTo('delete').remove(filterFor(selection), work),
  undo: async (workspace, { cache, token }) => ({
    count: await workspace.cache(cache).ableTo('undo').undo(token),
  }),
  nuke: (workspace, { cache }) => workspace.cache(cache).ableTo('delete').nuke(),

  async space(workspace, { cache }) {
    const { source } = workspace.cache(cache);
    workspace.settings.limit(source.store);
    return source.housekeeping?.space() ?? null;
  },
  pin: async (workspace, { cache, selection, pinned }, { signal }) => ({
    count: await housekeepingOf(workspace, cache).pin(filterFor(selection), pinned, { signal }),
  }),
  compact: async (workspace, { cache }) => housekeepingOf(workspace, cache).compact(),
};

function housekeepingOf(workspace: Workspace, cache: string): Housekeeping {
  const { housekeeping, format } = workspace.cache(cache).source;
  if (housekeeping !== undefined) return housekeeping;
  throw new CachescopeError(
    'NOT_SUPPORTED',
    `Pinning and compacting need a Cachescope cache file, and this is a ${format} cache.`,
  );
}
