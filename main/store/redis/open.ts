import type { Store } from '../store.ts';
import { parseRedisUrl } from './address.ts';
import { type RedisLimits, RedisStore } from './store.ts';

export { isRedisUrl } from './address.ts';

/** Checks the URL at once. The client is loaded, and connects, on first use. */
export function openRedisStore(url: string, limits: RedisLimits = {}): Store {
  return new RedisStore(parseRedisUrl(url), { ...limits, warns: true });
}
