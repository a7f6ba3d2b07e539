import type { LocalProxyInfo } from '../../shared/contract/traffic.ts';
import { queryClient, useCall } from '../inspector/queries.ts';

/** Another window on the same inspector may switch the proxy. */
const RECHECK_MS = 3000;
const VERSION = 'local-proxy';

/** The proxy that is running, if one is. */
export function useLocalProxy(): LocalProxyInfo | null {
  return useCall('localProxy', {}, { version: VERSION, everyMs: RECHECK_MS }).data ?? null;
}

export function recheckLocalProxy(): Promise<void> {
  return queryClient.invalidateQueries({ queryKey: [VERSION] });
}
