import { type HeaderList, hasHeader } from '../../shared/headers.ts';
import type { Reason } from '../../shared/reasons.ts';
import { type Directives, deltaMs, directivesOf, requestDirectivesOf } from './cache-control.ts';
import { withAskedAge } from './forced.ts';
import { ageMs, type Freshness, freshnessOf, isFresh, overriddenBy } from './freshness.ts';
import type { CacheRequest, StoredResponse } from './model.ts';
import { select, selectAnyCopy, selectEdited } from './selection.ts';
import { graceEndMs, staleForbiddenBy } from './staleness.ts';
import { conditionsFor } from './validation.ts';

export type Decision<Stored> =
  | { action: 'serve'; entry: Stored; stale: boolean; reason: Reason }
  | { action: 'revalidate'; entry: Stored; conditions: HeaderList; reason: Reason }
  /** `entry` is what a new response will replace. */
  | { action: 'fetch'; entry?: Stored; reason: Reason }
  | { action: 'refuse'; reason: Reason };

/** RFC 9111 §4.3.2. */
const LEFT_TO_ORIGIN = ['If-Match', 'If-Unmodified-Since'];

/** Why `request` neither reads nor writes the cache, if that is so. */
export function bypassReason(request: CacheRequest): Reason | undefined {
  const { method, mode } = request;
  if (mode === 'only-if-cached') return undefined;
  if (method !== 'GET' && method !== 'HEAD' && !request.forced?.post) return { code: 'method', method };
  if (mode === 'no-store') return { code: 'bypassed' };
  return directivesOf(request.headers).has('no-store') ? { code: 'request-no-store' } : undefined;
}

/** What to do with `request`, given what is stored for its URL (RFC 9111 §4). */
export function decide<Stored extends StoredResponse>(
  request: CacheRequest,
  stored: readonly Stored[],
  nowMs: number,
): Decision<Stored> {
  const edited = selectEdited(request, stored);
  if (edited !== undefined)
    return { action: 'serve', entry: edited, stale: false, reason: { code: 'edited' } };
  const asked = requestDirectivesOf(request.headers);
  const decision = decideWithNetwork(request, asked, stored, nowMs);
  const mayUseAnyCopy = request.offline && (request.mode === 'default' || request.mode === 'only-if-cached');
  const copy = decision.action !== 'serve' && mayUseAnyCopy ? selectAnyCopy(request, stored) : undefined;
  if (copy !== undefined) {
    return {
      action: 'serve',
      entry: copy,
      stale: !isFresh(freshnessOf(withAskedAge(request, copy), request.scope), nowMs),
      reason: { code: 'offline' },
    };
  }
  const networkAllowed = request.mode !== 'only-if-cached' && !asked.has('only-if-cached');
  if (decision.action === 'serve' || networkAllowed) return decision;
  return { action: 'refuse', reason: { code: 'only-if-cached' } };
}

function decideWithNetwork<Stored extends StoredResponse>(
  request: CacheRequest,
  asked: Directives,
  stored: readonly Stored[],
  nowMs: number,
): Decision<Stored> {
  const selected = select(request, stored);
  if ('reason' in selected) return { action: 'fetch', reason: selected.reason };
  const { entry } = selected;
  if (request.mode === 'reload') return { action: 'fetch', entry, reason: { code: 'reload' } };
  const header = LEFT_TO_ORIGIN.find((name) => hasHeader(request.headers, name.toLowerCase()));
  if (header !== undefined) return { action: 'fetch', entry, reason: { code: 'origin-condition', header } };

  const freshness = freshnessOf(withAskedAge(request, entry), request.scope);
  const objection = requestObjection(request, asked, freshness, nowMs);
  if (objection === undefined) {
    if (isFresh(freshness, nowMs)) return { action: 'serve', entry, stale: false, reason: { code: 'fresh' } };
    if (acceptsStale(request, asked, freshness, nowMs)) {
      return { action: 'serve', entry, stale: true, reason: { code: 'max-stale' } };
    }
    const mayUseNetwork = request.mode === 'default' && !asked.has('only-if-cached');
    if (
      mayUseNetwork &&
      nowMs < (graceEndMs(freshness, request.scope, 'stale-while-revalidate') ?? -Infinity)
    ) {
      return { action: 'serve', entry, stale: true, reason: { code: 'stale-while-revalidate' } };
    }
  }

  const reason = objection ?? staleReason(entry, freshness);
  const conditions = request.forced?.post ? [] : conditionsFor(entry, request.ignoreEtag);
  return conditions.length > 0
    ? { action: 'revalidate', entry, conditions, reason }
    : { action: 'fetch', entry, reason };
}

/** What the request's own directives hold against the stored response (RFC 9111 §5.2.1). */
function requestObjection(
  request: CacheRequest,
  asked: Directives,
  freshness: Freshness,
  nowMs: number,
): Reason | undefined {
  if (request.mode === 'no-cache' || asked.has('no-cache')) return { code: 'request-no-cache' };
  const maxAgeMs = deltaMs(asked.get('max-age'));
  // A reload gains nothing by checking a response that promises not to change (RFC 8246 §2).
  const isImmutable = freshness.directives.has('immutable') && isFresh(freshness, nowMs);
  if (maxAgeMs !== undefined && !isImmutable && ageMs(freshness, nowMs) >= maxAgeMs) {
    return { code: 'request-max-age', seconds: maxAgeMs / 1000 };
  }
  const minFreshMs = deltaMs(asked.get('min-fresh'));
  if (minFreshMs !== undefined && freshness.expiresAtMs - nowMs < minFreshMs) {
    return { code: 'request-min-fresh', seconds: minFreshMs / 1000 };
  }
  return undefined;
}

/** max-stale without a number accepts any staleness (RFC 9111 §5.2.1.2), as the Fetch standard's only-if-cached does. */
function acceptsStale(
  request: CacheRequest,
  asked: Directives,
  freshness: Freshness,
  nowMs: number,
): boolean {
  const maxStale = asked.get('max-stale') ?? (request.mode === 'only-if-cached' ? '' : undefined);
  const limitMs = maxStale === '' ? Infinity : deltaMs(maxStale);
  if (limitMs === undefined || staleForbiddenBy(freshness, request.scope) !== undefined) return false;
  return nowMs - freshness.expiresAtMs <= limitMs;
}

function staleReason(entry: StoredResponse, { lifetime }: Freshness): Reason {
  if (lifetime.source === 'override') return { code: overriddenBy(entry) };
  return { code: lifetime.source === 'no-cache' ? 'response-no-cache' : 'stale' };
}
