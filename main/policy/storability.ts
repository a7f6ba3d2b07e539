import { firstHeader, getHeader, type HeaderList, tokenList, withoutHeaders } from '../../shared/headers.ts';
import type { Reason } from '../../shared/reasons.ts';
import { resolveReference } from '../../shared/urls.ts';
import { type Directives, directivesOf, isUnqualified } from './cache-control.ts';
import { hasCredentials } from './credentials.ts';
import { freshnessOf } from './freshness.ts';
import type { CacheRequest, ForcedLifetime, Scope, StoredResponse } from './model.ts';
import { UNVERIFIED } from './model.ts';
import { heldRange } from './ranges.ts';
import { isFailedAttempt, isHeuristicallyCacheable, isRequestSpecific, isUnderstood } from './statuses.ts';
import { varyNames } from './variants.ts';

export interface StorageDecision {
  /** `drop` also removes what was stored for the request, which the response has outdated. */
  action: 'store' | 'skip' | 'drop';
  reason: Reason;
}

/** Whether to store `response`, given the response that it would replace (RFC 9111 §3). */
export function decideStorage(response: StoredResponse, replaced?: StoredResponse): StorageDecision {
  const { method, status } = response;
  if (method !== 'GET') return { action: 'skip', reason: { code: 'uncacheable-method', method } };
  const isUsablePart = status === 206 && heldRange(response) !== undefined;
  if (isRequestSpecific(status) && !isUsablePart)
    return { action: 'skip', reason: { code: 'uncacheable-status', status } };
  if (replaced !== undefined && isFailedAttempt(status) && !isFailedAttempt(replaced.status)) {
    return { action: 'skip', reason: { code: 'keeps-stored', status } };
  }

  const { directives, lifetime } = freshnessOf(response);
  const refusal = refusalToStore(response, directives);
  if (refusal !== undefined) return { action: 'drop', reason: refusal };

  switch (lifetime.source) {
    case 's-maxage':
    case 'max-age':
    case 'Expires':
      return { action: 'store', reason: { code: 'explicit-lifetime', source: lifetime.source } };
    case 'Last-Modified':
    case 'permanent-redirect':
      return { action: 'store', reason: { code: 'heuristic-lifetime' } };
    default:
      return isHeuristicallyCacheable(status) || directives.has('public')
        ? { action: 'store', reason: { code: 'for-revalidation' } }
        : { action: 'drop', reason: { code: 'no-lifetime', status } };
  }
}

/** Whether to save `renewed`, which has taken on the headers of the origin's answer to `request`. */
export function decideRenewal(
  { scope, identity, headers }: CacheRequest,
  renewed: StoredResponse,
): StorageDecision['action'] {
  if (!renewed.forced && decideStorage({ ...renewed, scope }).action !== 'store') return 'drop';
  // The entry may be everyone's, while the new headers were meant for one user (RFC 9111 §3.5).
  const isPersonal =
    scope === 'shared' &&
    refusalToShare({ ...renewed, identity, requestHeaders: headers }, directivesOf(renewed.headers));
  return isPersonal ? 'skip' : 'store';
}

/** The reply to a POST as the response to a GET, where it says that it is that, and for how long (RFC 9110 §9.3.3). */
export function asResponseToGet(reply: StoredResponse): StoredResponse | undefined {
  const { method, status, url, headers, requestHeaders } = reply;
  if (
    method !== 'POST' ||
    status !== 200 ||
    resolveReference(firstHeader(headers, 'content-location'), url)?.href !== url
  )
    return undefined;
  const response = {
    ...reply,
    method: 'GET',
    requestHeaders: requestHeaders.filter(([name]) => !/^content-/i.test(name)),
  };
  return decideStorage(response).reason.code === 'explicit-lifetime' ? response : undefined;
}

function refusalToStore(response: StoredResponse, directives: Directives): Reason | undefined {
  // must-understand lifts no-store for a cache that knows the status (RFC 9111 §5.2.2.3).
  if (directives.has('must-understand')) {
    if (!isUnderstood(response.status)) return { code: 'uncacheable-status', status: response.status };
  } else if (directives.has('no-store')) {
    return { code: 'response-no-store' };
  }
  if (varyNames(response.headers).includes('*')) return { code: 'vary-star' };
  return response.scope === 'shared' ? refusalToShare(response, directives) : undefined;
}

/** Why a shared cache may not hold `response` (RFC 9111 §3.5, §5.2.2.7). */
export function refusalToShare(response: StoredResponse, directives: Directives): Reason | undefined {
  if (isUnqualified(directives, 'private')) return { code: 'private' };
  if (response.identity?.startsWith(UNVERIFIED)) return { code: 'unverified' };
  const allowsSharing = ['public', 's-maxage', 'must-revalidate'].some((name) => directives.has(name));
  return !allowsSharing && hasCredentials(response) ? { code: 'authorized' } : undefined;
}

const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
];

/** Without the headers that describe one connection (RFC 9110 §7.6.1). */
export function endToEndHeaders(headers: HeaderList): HeaderList {
  return withoutHeaders(headers, [...HOP_BY_HOP, ...tokenList(getHeader(headers, 'connection'))]);
}

/** RFC 9111 §3.1. */
export function headersToStore(headers: HeaderList, scope: Scope, forced?: ForcedLifetime): HeaderList {
  return withoutHeaders(endToEndHeaders(headers), personalNames(directivesOf(headers), scope, forced));
}

/** A kept response sets no cookie, and a shared cache passes on nothing that `private` names. */
export function personalNames(
  directives: Directives,
  scope: Scope,
  forced: ForcedLifetime | undefined,
): string[] {
  return [
    ...(forced ? ['set-cookie'] : []),
    ...(scope === 'shared' ? tokenList(directives.get('private')) : []),
  ];
}
