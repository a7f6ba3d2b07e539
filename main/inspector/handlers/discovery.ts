import { discoverCaches } from '../../sources/discovery.ts';
import type { Handlers } from './handler.ts';

export const discoveryHandlers: Handlers<'discover'> = {
  discover: async () => discoverCaches(),
};
