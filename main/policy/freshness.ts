import { DAY_MS } from '../../shared/format.ts';
import { firstHeader, getHeader } from '../../shared/headers.ts';
import { type Directives, deltaMs, directivesOf, isUnqualified } from './cache-control.ts';
import { parseHttpDate } from './http-date.ts';
import type { Scope, StoredResponse } from './model.ts';
import { isHeuristicallyCacheable, isPermanentRedirect } from './statuses.ts';

/** The share of the time since Last-Modified that a response is taken to stay fresh (RFC 9111 §4.2.2). */
const HEURISTIC_FRACTION = 0.1;

/** No estimate exceeds a day, so that a mistaken permanent redirect heals by itself. */
const MAX_ESTIMATE_MS = DAY_MS;

const END_OF_TIME_MS = Date.UTC(9999, 11, 31);

type LifetimeSource =
  | 'edited'
  | 'override'
  | 'kept'
  | 'no-cache'
  | 's-maxage'
  | 'max-age'
  | 'Expires'
  | 'Last-Modified'
  | 'permanent-redirect'
  | 'none';

interface Lifetime {
  source: LifetimeSource;
  ms: number;
}

/** The two estimates of a response's age on arrival (RFC 9111 §4.2.3). The larger counts. */
interface InitialAge {
  /** By the Date header and our clock. */
  apparentMs: number;
  /** By the Age header, to which `delayMs` is added. */
  headerMs: number;
  delayMs: number;
}

export interface Freshness {
  directives: Directives;
  lifetime: Lifetime;
  initialAge: InitialAge;
  /** When the age was zero, by our clock. */
  generatedAtMs: number;
  /** The first moment at which the response is stale. */
  expiresAtMs: number;
}

const NEW: InitialAge = { apparentMs: 0, headerMs: 0, delayMs: 0 };

/** A stored response never changes, and one that is served often is judged by the same headers each time. */
const WORKED_OUT: Record<Scope, WeakMap<StoredResponse, Freshness>> = {
  private: new WeakMap(),
  shared: new WeakMap(),
};

export function freshnessOf(response: StoredResponse, scope: Scope = response.scope): Freshness {
  let freshness = WORKED_OUT[scope].get(response);
  if (freshness === undefined) {
    freshness = workOutFreshness(response, scope);
    WORKED_OUT[scope].set(response, freshness);
  }
  return freshness;
}

function workOutFreshness(response: StoredResponse, scope: Scope): Freshness {
  const { responseTimeMs, forced } = response;
  const directives = directivesOf(response.headers);
  const dateMs = parseHttpDate(firstHeader(response.headers, 'date'), responseTimeMs) ?? responseTimeMs;
  const initialAge = forced || response.isEdited ? NEW : initialAgeOf(response, dateMs);
  const generatedAtMs =
    responseTimeMs - Math.max(initialAge.apparentMs, initialAge.headerMs + initialAge.delayMs);
  const lifetime =
    imposedLifetime(response, generatedAtMs) ??
    explicitLifetime(response, directives, scope, dateMs) ??
    estimatedLifetime(response, directives, dateMs);
  return { directives, lifetime, initialAge, generatedAtMs, expiresAtMs: generatedAtMs + lifetime.ms };
}

/** Who has set the expiry of a response that has an override. */
export function overriddenBy({
  expiredBy,
  expiryOverrideMs,
}: StoredResponse): 'expired' | 'if-match-refused' | 'outdated' {
  return expiredBy?.atMs === expiryOverrideMs ? expiredBy.cause : 'expired';
}

export function ageMs(freshness: Freshness, nowMs: number): number {
  return Math.max(0, nowMs - freshness.generatedAtMs);
}

export function isFresh(freshness: Freshness, nowMs: number): boolean {
  return ageMs(freshness, nowMs) < freshness.lifetime.ms;
}

function initialAgeOf(
  { headers, requestTimeMs, responseTimeMs }: StoredResponse,
  dateMs: number,
): InitialAge {
  // Date has whole seconds, so the fraction on our clock is no sign of age.
  const arrivalSecondMs = responseTimeMs - (responseTimeMs % 1000);
  // Of several values the first counts, and an invalid one is ignored (RFC 9111 §5.1).
  // A parameter after the number does not make an old response young.
  const firstAge = firstHeader(headers, 'age')?.split(/[,;]/, 1)[0]?.trim();
  return {
    apparentMs: Math.max(0, arrivalSecondMs - dateMs),
    headerMs: deltaMs(firstAge) ?? 0,
    delayMs: Math.max(0, responseTimeMs - requestTimeMs),
  };
}

/** What the user has set in place of the headers. */
function imposedLifetime(
  { expiryOverrideMs, forced, isEdited }: StoredResponse,
  generatedAtMs: number,
): Lifetime | undefined {
  if (isEdited) return { source: 'edited', ms: END_OF_TIME_MS - generatedAtMs };
  if (expiryOverrideMs !== null) return { source: 'override', ms: expiryOverrideMs - generatedAtMs };
  return forced && { source: 'kept', ms: forced.maxAgeMs };
}

/** RFC 9111 §4.2.1. A lifetime that is present but invalid means "already stale". */
function explicitLifetime(
  response: StoredResponse,
  directives: Directives,
  scope: Scope,
  dateMs: number,
): Lifetime | undefined {
  if (isUnqualified(directives, 'no-cache')) return { source: 'no-cache', ms: 0 };
  const source = scope === 'shared' && directives.has('s-maxage') ? 's-maxage' : 'max-age';
  if (directives.has(source)) return { source, ms: deltaMs(directives.get(source)) ?? 0 };

  const expires = getHeader(response.headers, 'expires');
  if (expires === undefined) return undefined;
  const expiresMs = parseHttpDate(expires, response.responseTimeMs) ?? dateMs;
  return { source: 'Expires', ms: Math.max(0, expiresMs - dateMs) };
}

/** RFC 9111 §4.2.2. */
function estimatedLifetime(response: StoredResponse, directives: Directives, dateMs: number): Lifetime {
  if (isPermanentRedirect(response.status)) return { source: 'permanent-redirect', ms: MAX_ESTIMATE_MS };
  const modifiedMs = parseHttpDate(firstHeader(response.headers, 'last-modified'), response.responseTimeMs);
  const mayEstimate = isHeuristicallyCacheable(response.status) || directives.has('public');
  if (modifiedMs === undefined || !mayEstimate) return { source: 'none', ms: 0 };
  const estimateMs = Math.round(Math.max(0, dateMs - modifiedMs) * HEURISTIC_FRACTION);
  return { source: 'Last-Modified', ms: Math.min(estimateMs, MAX_ESTIMATE_MS) };
}
