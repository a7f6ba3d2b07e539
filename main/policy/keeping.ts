import type { Reason } from '../../shared/reasons.ts';
import { freshnessOf } from './freshness.ts';
import type { CachedResponse, CacheRequest, Kept } from './model.ts';
import { isRedirect, isRequestSpecific } from './statuses.ts';
import { decideStorage, refusalToShare, type StorageDecision } from './storability.ts';

// What a request may ask for beyond RFC 9111. Such entries stand beside the others, never in their place.

export function isAggressive({ keeping }: CacheRequest): boolean {
  return keeping?.maxAgeMs !== undefined || keeping?.heuristic !== undefined;
}

/** Why `request` does not look at an entry of this kind at all. */
export function kindMismatch(request: CacheRequest, stored: CachedResponse): Reason | undefined {
  const { keeping } = request;
  if (keeping?.onlyRedirects && !isRedirect(stored.status)) return { code: 'not-cached' };
  if (stored.kept === undefined) return keeping?.maxAgeMs === undefined ? undefined : { code: 'not-kept' };
  const isWanted =
    stored.kept.kind === 'redirect' ? keeping?.redirectsMs !== undefined : isAggressive(request);
  return isWanted ? undefined : { code: 'kept-against-headers' };
}

/** `stored` with the age that this request allows, in place of the one that it was kept for. */
export function withAskedAge<Stored extends CachedResponse>(
  { keeping }: CacheRequest,
  stored: Stored,
): Stored {
  const { kept } = stored;
  if (kept === undefined || kept.kind === 'redirect' || keeping?.maxAgeMs === undefined) return stored;
  return { ...stored, kept: { ...kept, maxAgeMs: keeping.maxAgeMs } };
}

/** `decideStorage`, for a request that may keep what the headers would not. */
export function decideKeeping(
  request: CacheRequest,
  response: CachedResponse,
  replaced?: CachedResponse,
): StorageDecision & { kept?: Kept } {
  const { keeping } = request;
  if (keeping === undefined) return decideStorage(response, replaced);
  const { method, status } = response;
  if (keeping.onlyRedirects && !isRedirect(status))
    return { action: 'drop', reason: { code: 'only-redirects' } };

  const kept = method === 'HEAD' ? undefined : keptAs(request, response);
  if (kept === undefined) return decideStorage(response, replaced);
  if (isRequestSpecific(status)) return { action: 'skip', reason: { code: 'uncacheable-status', status } };
  const isSuccess = method === 'POST' ? status === 200 : status < 300 || isRedirect(status);
  if (!isSuccess) return { action: 'skip', reason: { code: 'error-response', status } };
  const refusal =
    response.scope === 'shared' ? refusalToShare(response, freshnessOf(response).directives) : undefined;
  if (refusal !== undefined) return { action: 'drop', reason: refusal };
  return {
    action: 'store',
    reason: { code: kept.kind === 'redirect' ? 'remembered-redirect' : 'kept' },
    kept,
  };
}

function keptAs({ keeping = {} }: CacheRequest, response: CachedResponse): Kept | undefined {
  const maxAgeMs = keeping.maxAgeMs ?? keeping.heuristic?.(response);
  if (maxAgeMs !== undefined) return { kind: response.method === 'POST' ? 'post' : 'aggressive', maxAgeMs };
  if (keeping.redirectsMs === undefined || (response.status !== 301 && response.status !== 302))
    return undefined;
  // A redirect that says how long it holds is taken at its word.
  const { lifetime, directives } = freshnessOf({ ...response, kept: undefined });
  const isSilent =
    ['none', 'permanent-redirect', 'Last-Modified'].includes(lifetime.source) && !directives.has('no-store');
  return isSilent ? { kind: 'redirect', maxAgeMs: keeping.redirectsMs } : undefined;
}
