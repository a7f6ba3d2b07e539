import type { Store, StoreLimits } from '../store.ts';
import { parseRedisUrl } from './address.ts';
import { RedisStore } from './store.ts';

/** Checks the URL at once. The client is loaded, and connects, on first use. */
export function openRedisStore(url: string, limits: StoreLimits = {}): Store {
  const store = new RedisStore(parseRedisUrl(url), { warns: true });
  store.followLimits(() => limits);
  return store;
}
