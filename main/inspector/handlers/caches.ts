import type { Handlers } from './handler.ts';

export const cacheHandlers: Handlers<'session' | 'openCache' | 'openDemo' | 'pulse'> = {
  session: async (workspace) => workspace.session(),
  openCache: async (workspace, { location, create }) => workspace.openAndRemember(location, create),
  openDemo: (workspace) => workspace.openDemo(),
  pulse: (workspace, { cache }) => workspace.cache(cache).source.pulse(),
};
