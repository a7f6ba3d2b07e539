import { filterFor } from '../../sources/queries.ts';
import type { Handlers } from './handler.ts';

export const changeHandlers: Handlers<'expire' | 'remove' | 'undo' | 'nuke'> = {
  expire: (workspace, { cache, selection, at }, work) =>
    workspace.cache(cache).ableTo('expire').expire(filterFor(selection), at, work),
  remove: (workspace, { cache, selection }, work) =>
    workspace.cache(cache).ableTo('delete').remove(filterFor(selection), work),
  undo: async (workspace, { cache, token }) => ({
    count: await workspace.cache(cache).ableTo('undo').undo(token),
  }),
  nuke: (workspace, { cache }) => workspace.cache(cache).ableTo('delete').nuke(),
};
