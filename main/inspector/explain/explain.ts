import type { Explanation, Term } from '../../../shared/contract/entries.ts';
import { formatDuration } from '../../../shared/format.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { deltaMs } from '../../policy/cache-control.ts';
import { type Decision, decide } from '../../policy/decide.ts';
import { ageMs, type Freshness, freshnessOf, isFresh, overriddenBy } from '../../policy/freshness.ts';
import { parseHttpDate } from '../../policy/http-date.ts';
import type { ForcedLifetime, StoredResponse } from '../../policy/model.ts';
import { requestLike } from '../../policy/replay.ts';
import { GRACE_DIRECTIVES, graceEndMs } from '../../policy/staleness.ts';
import { NO_TIME_MS } from '../../store/catalog/query.ts';
import { adviceOn, adviceOnForced } from './advice.ts';

const FORCED_AS: Record<ForcedLifetime['kind'], string> = {
  aggressive: 'Aggressive caching kept it, whatever its headers say,',
  post: 'This reply to a POST was kept, whatever its headers say,',
  redirect: 'This redirect gives no lifetime, and was remembered',
  computed: 'A program computed it, and kept it',
};

const EXPIRED_BY: Record<ReturnType<typeof overriddenBy>, string> = {
  expired: 'It was expired by hand.',
  'if-match-refused': 'The origin refused its ETag in an If-Match, so it has changed there.',
  outdated: 'A later request or response outdated it. It is pinned, so it was expired and not removed.',
};

/** Puts into words what the policy makes of `response`. It holds no rule of its own. */
export function explain(response: StoredResponse, nowMs: number, { isTimed = true } = {}): Explanation {
  const freshness = freshnessOf(response);
  const fresh = isFresh(freshness, nowMs);
  const { lifetime, generatedAtMs, expiresAtMs } = freshness;
  const grace = GRACE_DIRECTIVES.flatMap((label) => {
    const until = graceEndMs(freshness, response.scope, label);
    return until === undefined ? [] : [{ label, until }];
  });
  const explanation: Explanation = {
    state: fresh ? 'fresh' : 'stale',
    verdict: verdictOn(response, freshness, nowMs),
    because: causeOf(response, freshness, fresh),
    next: describeNext(decide(requestLike(response), [response], nowMs), response.forced),
    arithmetic: {
      terms: ageTerms(response, freshness, nowMs),
      age: { label: 'Age now', ms: ageMs(freshness, nowMs) },
      lifetime: { label: `Lifetime (${lifetimeName(freshness)})`, ms: Math.max(0, lifetime.ms) },
    },
    timeline: {
      generatedAt: generatedAtMs,
      storedAt: response.responseTimeMs,
      expiresAt: expiresAtMs,
      grace,
      now: nowMs,
    },
    advice: response.forced ? adviceOnForced(response) : adviceOn(response, freshness, isTimed),
  };
  if (response.isEdited) {
    const because =
      'It is served whatever its headers say, until it is restored or deleted. The original is in its history.';
    return { ...explanation, verdict: 'Edited.', because, arithmetic: null, timeline: null, advice: [] };
  }
  return response.responseTimeMs === NO_TIME_MS ? withoutAge(explanation) : explanation;
}

function withoutAge(explanation: Explanation): Explanation {
  const because = 'It was imported without a time, so its age is unknown.';
  const verdict = explanation.state === 'stale' ? 'Stale.' : explanation.verdict;
  return { ...explanation, verdict, because, arithmetic: null, timeline: null };
}

function verdictOn(response: StoredResponse, freshness: Freshness, nowMs: number): string {
  const span = formatDuration(freshness.expiresAtMs - nowMs);
  if (isFresh(freshness, nowMs)) return `Fresh for another ${span}.`;
  return wasNeverFresh(response, freshness) ? 'Stale from the start.' : `Stale for ${span}.`;
}

function wasNeverFresh(response: StoredResponse, freshness: Freshness): boolean {
  return freshness.lifetime.source !== 'override' && freshness.expiresAtMs <= response.responseTimeMs;
}

function lifetimeName({ lifetime, directives }: Freshness): string {
  switch (lifetime.source) {
    case 's-maxage':
    case 'max-age':
      return `${lifetime.source}=${directives.get(lifetime.source)}`;
    case 'Last-Modified':
    case 'permanent-redirect':
      return 'estimated';
    case 'override':
      return 'set by hand';
    case 'kept':
      return 'as kept';
    case 'none':
      return 'none given';
    default:
      return lifetime.source;
  }
}

function causeOf(response: StoredResponse, freshness: Freshness, fresh: boolean): string {
  const span = formatDuration(freshness.lifetime.ms);
  switch (freshness.lifetime.source) {
    case 'override':
      return fresh
        ? 'Its expiry was set by hand, which overrules the headers.'
        : EXPIRED_BY[overriddenBy(response)];
    case 'kept':
      return `${FORCED_AS[response.forced?.kind ?? 'aggressive']} for ${span}${fresh ? '' : ', which ran out'}.`;
    case 'no-cache':
      return 'The response says no-cache: it may be stored, but each use must be checked with the origin.';
    case 'none':
      return 'The response gives no lifetime (max-age or Expires), and none can be estimated from a Last-Modified date.';
    case 'Last-Modified':
      return `The response gives no lifetime, so the cache estimated ${span}: a tenth of the time since Last-Modified, and at most a day.`;
    case 'permanent-redirect':
      return `A permanent redirect that gives no lifetime is trusted for ${span}, so that a mistaken one heals.`;
    default:
      return explicitCause(response, freshness, fresh);
  }
}

function explicitCause(response: StoredResponse, freshness: Freshness, fresh: boolean): string {
  const { lifetime, directives, generatedAtMs } = freshness;
  const name = lifetimeName(freshness);
  const span = formatDuration(lifetime.ms);
  if (lifetime.ms === 0) {
    if (lifetime.source !== 'Expires') {
      return deltaMs(directives.get(lifetime.source)) === undefined
        ? `${name} is not a number of seconds, which counts as already stale.`
        : `${name} gives it no time.`;
    }
    const expires = firstHeader(response.headers, 'expires');
    return parseHttpDate(expires, response.responseTimeMs) === undefined
      ? `Expires: ${expires} is not an HTTP date, which counts as already stale.`
      : 'Its Expires date had passed when it was sent.';
  }
  if (wasNeverFresh(response, freshness)) {
    return `${name} gives it ${span}, but it was already ${formatDuration(response.responseTimeMs - generatedAtMs)} old when it arrived.`;
  }
  return fresh ? `${name} gives it ${span}.` : `${name} gave it ${span}, which ran out.`;
}

function ageTerms(response: StoredResponse, freshness: Freshness, nowMs: number): Term[] {
  const { apparentMs, headerMs, delayMs } = freshness.initialAge;
  const onArrival: Term[] =
    apparentMs > headerMs + delayMs
      ? [{ label: 'Age on arrival, by its Date', ms: apparentMs }]
      : [
          { label: 'Age header', ms: headerMs },
          { label: 'Time in transit', ms: delayMs },
        ];
  return [...onArrival, { label: 'Time in this cache', ms: nowMs - response.responseTimeMs }];
}

function describeNext(
  decision: Decision<StoredResponse>,
  forced: ForcedLifetime | undefined,
): Explanation['next'] {
  const reason = stateReason(decision.reason);
  const next = forced ? 'The next request of the same kind' : 'The next request';
  switch (decision.action) {
    case 'serve':
      return {
        action: 'serve',
        reason,
        text: `${next} is answered from the cache, ${decision.stale ? 'and renews it in the background' : 'without asking the origin'}.`,
      };
    case 'revalidate': {
      const conditions = decision.conditions.map(([name, value]) => `${name}: ${value}`).join(' and ');
      const text = `${next} asks the origin with ${conditions}. A 304 renews this entry without a download.`;
      return { action: 'revalidate', reason, text };
    }
    default:
      return {
        action: 'fetch',
        reason,
        text: `${next} ${forced?.kind === 'computed' ? 'computes' : 'downloads'} it again in full.`,
      };
  }
}
