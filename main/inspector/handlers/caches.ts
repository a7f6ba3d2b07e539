import { discoverCaches } from '../../sources/discovery.ts';
import type { Handlers } from './handler.ts';

export const cacheHandlers: Handlers<
  'session' | 'openCache' | 'openDemo' | 'closeCache' | 'reindex' | 'allowChanges' | 'pulse' | 'discover'
> = {
  session: async (workspace) => workspace.session(),
  openCache: async (workspace, { location, create }) => workspace.openAndRemember(location, create),
  openDemo: (workspace) => workspace.openDemo(),
  closeCache: (workspace, { cache }) => workspace.closeCache(cache).then(() => null),
  async reindex(workspace, { cache }) {
    const allow = workspace.cache(cache).source.changes === 'allowed-for-now';
    await workspace.closeCache(cache);
    workspace.cache(cache).source.allowChanges?.(allow);
    return workspace.describe(cache);
  },
  async allowChanges(workspace, { cache, allow }) {
    workspace.cache(cache).source.allowChanges?.(allow);
    return workspace.describe(cache);
  },
  pulse: (workspace, { cache }) => workspace.cache(cache).source.pulse(),

  discover: async () => discoverCaches(),
};
