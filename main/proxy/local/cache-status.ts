import type { ReasonCode } from '../../../shared/reasons.ts';
import type { ResponseWithOutcome } from '../../client/messages.ts';
import { freshnessOf } from '../../policy/freshness.ts';
import type { Scope } from '../../policy/model.ts';

export const CACHE_NAME = 'Cachescope';

/** RFC 9211 §2.2, for the reasons that have a word of their own there. */
const FORWARD_REASONS: Partial<Record<ReasonCode, string>> = {
  method: 'method',
  'not-cached': 'uri-miss',
  'vary-mismatch': 'vary-miss',
  'unaccepted-coding': 'vary-miss',
  partial: 'partial',
  stale: 'stale',
  expired: 'stale',
  'if-match-refused': 'stale',
  outdated: 'stale',
  'other-version': 'stale',
  'response-no-cache': 'stale',
  'request-no-cache': 'request',
  'request-no-store': 'request',
  'request-max-age': 'request',
  'request-min-fresh': 'request',
  'origin-condition': 'request',
  reload: 'request',
};

/** The reasons for an answer of the cache's own after the origin has failed. */
const ORIGIN_FAILURES: readonly ReasonCode[] = [
  'stale-if-error',
  'network-failed',
  'disconnected',
  'stale-forbidden',
];

/** This cache's member of Cache-Status (RFC 9211). `detail` is the code of the reason that decided. */
export function cacheStatus(response: ResponseWithOutcome, scope: Scope, nowMs: number): string {
  const { entry, storage, settled, reason } = response.outcome;
  const ttl = entry ? `; ttl=${Math.floor((freshnessOf(entry, scope).expiresAtMs - nowMs) / 1000)}` : '';
  const detail = settled ? reason : (storage ?? reason);
  return `${CACHE_NAME}${journey(response)}${ttl}; detail=${detail.code}`;
}

function journey({ status, outcome }: ResponseWithOutcome): string {
  const { code } = outcome.reason;
  if (code === 'only-if-cached') return '';
  if (ORIGIN_FAILURES.includes(code)) return '; fwd=stale';
  if (outcome.status === 'hit' || outcome.status === 'stale') return '; hit';
  const why =
    FORWARD_REASONS[outcome.forwarded?.code ?? code] ?? (outcome.status === 'bypass' ? 'bypass' : 'miss');
  const originStatus = outcome.status === 'revalidated' ? 304 : status;
  return `; fwd=${why}; fwd-status=${originStatus}${outcome.settled && outcome.storage?.code !== 'store-failed' ? '; stored' : ''}`;
}
