import { firstHeader, hasHeader } from '../../shared/headers.ts';
import type { Reason } from '../../shared/reasons.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { resolveReference } from '../../shared/urls.ts';
import { directivesOf } from './cache-control.ts';
import { freshnessOf } from './freshness.ts';
import type { CacheRequest, ForcedCaching, ForcedLifetime, StoredResponse } from './model.ts';
import { isPageStatus, isPermanentRedirect, isRedirect, isRequestSpecific } from './statuses.ts';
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

export interface ForcedStorage extends StorageDecision {
  forced?: ForcedLifetime;
  /** It is a redirect that may be stored only once it has led to a kept page. */
  awaitsPage?: boolean;
}

/** `decideStorage`, for a request that may keep what the headers would not. */
export function decideForcedStorage(
  request: CacheRequest,
  response: StoredResponse,
  replaced?: StoredResponse,
): ForcedStorage {
  const { forced } = request;
  if (forced === undefined) return decideStorage(response, replaced);
  const { method, status } = response;
  if (forced.onlyRedirects && !isRedirect(status))
    return { action: 'drop', reason: { code: 'only-redirects' } };

  const lifetime = method === 'HEAD' ? undefined : forcedLifetimeOf(request, response);
  const replacesPage = replaced?.forced !== undefined && isPageStatus(replaced.status);
  if (lifetime === undefined) {
    const wouldLosePage = replacesPage && !isPageStatus(status);
    return wouldLosePage
      ? { action: 'skip', reason: { code: 'keeps-stored', status } }
      : decideStorage(response, replaced);
  }
  if (isRequestSpecific(status)) return { action: 'skip', reason: { code: 'uncacheable-status', status } };
  const isSuccess = method === 'POST' ? status === 200 : isPageStatus(status) || isRedirect(status);
  if (!isSuccess) return { action: 'skip', reason: { code: 'error-response', status } };
  const refusal =
    response.scope === 'shared' ? refusalToShare(response, freshnessOf(response).directives) : undefined;
  if (refusal !== undefined) return { action: isPageStatus(status) ? 'drop' : 'skip', reason: refusal };
  if (lifetime.kind === 'aggressive' && isRedirect(status))
    return decideOnRedirect(forced, response, replaced, lifetime);
  return {
    action: 'store',
    reason: { code: lifetime.kind === 'redirect' ? 'remembered-redirect' : 'kept' },
    forced: lifetime,
  };
}

const LOGIN_PAGE = /(?:^|[/.])(?:log[-_]?[io]n|sign[-_]?in|sso|authorize|authenticate)(?:$|[/.;])/i;

/** A redirect often says something of this one visit: slow down, log in, or take this cookie first. */
function decideOnRedirect(
  { session }: ForcedCaching,
  response: StoredResponse,
  replaced: StoredResponse | undefined,
  forced: ForcedLifetime,
): ForcedStorage {
  const skip = (why: string): ForcedStorage => ({
    action: 'skip',
    reason: { code: 'passing-redirect', why },
  });
  const { status, headers, url } = response;
  const target = targetOf(response);
  if (target === undefined || maskUrl(target.href) === maskUrl(url)) return skip('leads nowhere new');
  if (!isPermanentRedirect(status)) {
    if (hasHeader(headers, 'set-cookie')) return skip('sets a cookie');
    if (!target.href.startsWith(session?.target ?? '')) return skip('leads out of the session’s target');
    if (LOGIN_PAGE.test(target.host + target.pathname)) return skip('leads to a login page');
    if (session && directivesOf(headers).has('no-store')) return skip('says no-store in a session');
  }
  const isAsBefore = replaced?.status === status && targetOf(replaced)?.href === target.href;
  const isHarmless = isPermanentRedirect(status) && !(replaced && isPageStatus(replaced.status));
  return { action: 'store', reason: { code: 'kept' }, forced, awaitsPage: !isAsBefore && !isHarmless };
}

export function targetOf({ headers, url }: Pick<StoredResponse, 'headers' | 'url'>): URL | undefined {
  return resolveReference(firstHeader(headers, 'location'), url);
}

/** Whether `stored` holds only for as long as the page that it leads to is kept. */
export function dependsOnPage({ forced, status, isEdited }: StoredResponse): boolean {
  return !isEdited && forced?.kind === 'aggressive' && isRedirect(status) && !isPermanentRedirect(status);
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
