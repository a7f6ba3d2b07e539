import { CachescopeError } from '../../../shared/errors.ts';
import type { Handlers } from './handler.ts';

export const trafficHandlers: Handlers<
  'traffic' | 'clearTraffic' | 'localProxy' | 'startLocalProxy' | 'stopLocalProxy'
> = {
  async traffic(workspace, { cache, afterId, limit }) {
    return workspace.cache(cache).source.traffic?.read(afterId, limit) ?? { rows: [], oldestId: null };
  },

  async clearTraffic(workspace, { cache }) {
    workspace.cache(cache).source.traffic?.clear();
    return null;
  },

  localProxy: async (workspace) => workspace.proxy.info,

  async startLocalProxy(workspace, { cache, ...options }) {
    if (options.host !== undefined && workspace.options.via !== 'cli')
      throw new CachescopeError(
        'INVALID_INPUT',
        'The window’s proxy listens on 127.0.0.1. For another address, use "cachescope serve".',
      );
    if (workspace.isOpen(cache)) workspace.cache(cache).ableTo('fetch');
    return workspace.proxy.start({ ...options, cache });
  },

  async stopLocalProxy(workspace) {
    await workspace.proxy.stop();
    return null;
  },
};
