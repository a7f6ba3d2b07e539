import type { Reason } from '../../shared/reasons.ts';
import { freshnessOf } from './freshness.ts';
import type { CacheRequest, ForcedLifetime, StoredResponse } from './model.ts';
import { isRedirect, isRequestSpecific } from './statuses.ts';
import { decideStorage, refusalToShare, type StorageDecision } from './storability.ts';

// What a request may ask for beyond RFC 9111. Such entries stand beside the others, never in their place.

export function isAggressive({ forced }: CacheRequest): boolean {
  return forced?.maxAgeMs !== undefined || forced?.heuristic !== undefined;
}

/** Why `request` does not look at an entry of this kind at all. */
export function kindMismatch(request: CacheRequest, stored: StoredResponse): Reason | undefined {
  const { forced } = request;
  if (forced?.onlyRedirects && !isRedirect(stored.status)) return { code: 'not-cached' };
  if (stored.forced === undefined) return forced?.maxAgeMs === undefined ? undefined : { code: 'not-kept' };
  const isWanted =
    stored.forced.kind === 'redirect' ? forced?.redirectsMs !== undefined : isAggressive(request);
  return isWanted ? undefined : { code: 'kept-against-headers' };
}

/** `stored` with the age that this request allows, in place of the one that it was kept for. */
export function withAskedAge<Stored extends StoredResponse>(
  { forced }: CacheRequest,
  stored: Stored,
): Stored {
  const lifetime = stored.forced;
  if (lifetime === undefined || lifetime.kind === 'redirect' || forced?.maxAgeMs === undefined) return stored;
  return { ...stored, forced: { ...lifetime, maxAgeMs: forced.maxAgeMs } };
}

/** `decideStorage`, for a request that may keep what the headers would not. */
export function decideForcedStorage(
  request: CacheRequest,
  response: StoredResponse,
  replaced?: StoredResponse,
): StorageDecision & { forced?: ForcedLifetime } {
  const { forced } = request;
  if (forced === undefined) return decideStorage(response, replaced);
  const { method, status } = response;
  if (forced.onlyRedirects && !isRedirect(status))
    return { action: 'drop', reason: { code: 'only-redirects' } };

  const lifetime = method === 'HEAD' ? undefined : forcedLifetimeOf(request, response);
  if (lifetime === undefined) return decideStorage(response, replaced);
  if (isRequestSpecific(status)) return { action: 'skip', reason: { code: 'uncacheable-status', status } };
  const isSuccess = method === 'POST' ? status === 200 : status < 300 || isRedirect(status);
  if (!isSuccess) return { action: 'skip', reason: { code: 'error-response', status } };
  const refusal =
    response.scope === 'shared' ? refusalToShare(response, freshnessOf(response).directives) : undefined;
  if (refusal !== undefined) return { action: 'drop', reason: refusal };
  return {
    action: 'store',
    reason: { code: lifetime.kind === 'redirect' ? 'remembered-redirect' : 'kept' },
    forced: lifetime,
  };
}

function forcedLifetimeOf(
  { forced = {} }: CacheRequest,
  response: StoredResponse,
): ForcedLifetime | undefined {
  const maxAgeMs = forced.maxAgeMs ?? forced.heuristic?.(response);
  if (maxAgeMs !== undefined) return { kind: response.method === 'POST' ? 'post' : 'aggressive', maxAgeMs };
  if (forced.redirectsMs === undefined || (response.status !== 301 && response.status !== 302))
    return undefined;
  // A redirect that says how long it holds is taken at its word.
  const { lifetime, directives } = freshnessOf({ ...response, forced: undefined });
  const isSilent =
    ['none', 'permanent-redirect', 'Last-Modified'].includes(lifetime.source) && !directives.has('no-store');
  return isSilent ? { kind: 'redirect', maxAgeMs: forced.redirectsMs } : undefined;
}
