import { CachescopeError } from '../../../shared/errors.ts';
import { filterFor } from '../../sources/queries.ts';
import type { Maintenance } from '../../sources/source.ts';
import type { Workspace } from '../workspace.ts';
import type { Handlers } from './handler.ts';

export const changeHandlers: Handlers<
  'expire' | 'remove' | 'undo' | 'lastChange' | 'history' | 'restore' | 'nuke' | 'space' | 'pin' | 'compact'
> = {
  expire: (workspace, { cache, selection, at }, job) =>
    workspace.cache(cache).ableTo('expire').expire(filterFor(selection), at, job),
  remove: (workspace, { cache, selection }, job) =>
    workspace.cache(cache).ableTo('delete').remove(filterFor(selection), job),
  undo: async (workspace, { cache, token }) => workspace.cache(cache).past().undo(token),

  lastChange: async (workspace, { cache }) => workspace.cache(cache).source.past?.lastChange() ?? null,

  async history(workspace, { cache, id }) {
    const open = workspace.cache(cache);
    await open.entry(id);
    return open.past().versions(id);
  },

  restore: async (workspace, { cache, selection, version }, job) =>
    workspace.cache(cache).past().restore(filterFor(selection), version, job),
  nuke: (workspace, { cache }) => workspace.cache(cache).ableTo('delete').nuke(),

  space: async (workspace, { cache }) => workspace.cache(cache).source.maintenance?.space() ?? null,
  pin: async (workspace, { cache, selection, pinned }, { signal }) => ({
    count: await maintenanceOf(workspace, cache).pin(filterFor(selection), pinned, { signal }),
  }),
  compact: async (workspace, { cache }) => maintenanceOf(workspace, cache).compact(),
};

function maintenanceOf(workspace: Workspace, cache: string): Maintenance {
  const { maintenance, format } = workspace.cache(cache).source;
  if (maintenance !== undefined) return maintenance;
  throw new CachescopeError(
    'NOT_SUPPORTED',
    `Pinning and compacting need a Cachescope cache file, and this is a ${format} cache.`,
  );
}
