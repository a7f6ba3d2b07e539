import { deltaMs, isUnqualified, requestDirectivesOf } from './cache-control.ts';
import { type Freshness, freshnessOf } from './freshness.ts';
import type { CacheRequest, Scope, StoredResponse } from './model.ts';

export const GRACE_DIRECTIVES = ['stale-while-revalidate', 'stale-if-error'] as const;

/** The directive that forbids any use of the response once it is stale (RFC 9111 §4.2.4). */
export function staleForbiddenBy({ directives }: Freshness, scope: Scope): string | undefined {
  if (isUnqualified(directives, 'no-cache')) return 'no-cache';
  const forbidding =
    scope === 'shared' ? ['must-revalidate', 'proxy-revalidate', 's-maxage'] : ['must-revalidate'];
  return forbidding.find((name) => directives.has(name));
}

/** Until when one of RFC 5861's directives lets the response be used stale. */
export function graceEndMs(
  freshness: Freshness,
  scope: Scope,
  directive: (typeof GRACE_DIRECTIVES)[number],
): number | undefined {
  const graceMs = deltaMs(freshness.directives.get(directive));
  if (graceMs === undefined || staleForbiddenBy(freshness, scope) !== undefined) return undefined;
  return freshness.expiresAtMs + graceMs;
}

/** Whether `stored` may stand in for an origin that has failed (RFC 5861 §4). */
export function mayServeOnError(request: CacheRequest, stored: StoredResponse, nowMs: number): boolean {
  const asked = requestDirectivesOf(request.headers);
  if (request.mode !== 'default' || asked.has('no-cache')) return false;

  const freshness = freshnessOf(stored, request.scope);
  const askedMs = deltaMs(asked.get('stale-if-error'));
  if (askedMs !== undefined && staleForbiddenBy(freshness, request.scope) === undefined) {
    return nowMs <= freshness.expiresAtMs + askedMs;
  }
  return nowMs <= (graceEndMs(freshness, request.scope, 'stale-if-error') ?? -Infinity);
}

/** What keeps a cache that cannot reach the origin from serving `stored` stale (RFC 9111 §4.2.4). */
export function disconnectedForbiddenBy(request: CacheRequest, stored: StoredResponse): string | undefined {
  const freshness = freshnessOf(stored, request.scope);
  const asked = requestDirectivesOf(request.headers);
  // A response that gives stale-if-error has set its own limit, which has passed by now.
  const limit = freshness.directives.has('stale-if-error') ? 'stale-if-error' : undefined;
  return (
    staleForbiddenBy(freshness, request.scope) ??
    limit ??
    ['no-cache', 'max-age', 'min-fresh'].find((name) => asked.has(name))
  );
}
