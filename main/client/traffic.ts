import type { TrafficResult, Via } from '../../shared/contract/traffic.ts';
import { messageOf } from '../../shared/errors.ts';
import { firstHeader } from '../../shared/headers.ts';
import type { Reason } from '../../shared/reasons.ts';
import type { Entry, LoggedRequest } from '../store/store.ts';
import { OfflineMiss } from './cache/offline-miss.ts';
import type { CacheOutcome, ResponseWithOutcome, Send } from './messages.ts';

interface TrafficContext {
  log: ((record: LoggedRequest) => void) | undefined;
  via: Via;
  followsRules: boolean;
  now: () => number;
}

/** Logs what became of each request, failures included. A response that is being stored is logged at its end. */
export function trafficStage(
  { log, via, followsRules, now }: TrafficContext,
  next: Send<ResponseWithOutcome>,
): Send<ResponseWithOutcome> {
  if (log === undefined) return next;
  const ignoresRules = followsRules ? undefined : true;

  return async (request) => {
    const atMs = now();
    const startMs = performance.now();
    const { method, url } = request;
    let response: ResponseWithOutcome;
    try {
      response = await next(request);
    } catch (error) {
      const offlineMiss = error instanceof OfflineMiss ? error : undefined;
      const reason: Reason = offlineMiss
        ? { code: 'offline-miss' }
        : { code: 'failed', cause: messageOf(error) };
      log({
        atMs,
        via,
        method,
        url: url.href,
        result: 'failed',
        reason,
        forwarded: offlineMiss?.reason,
        ms: performance.now() - startMs,
        ignoresRules,
        headers: { request: request.headers, response: [] },
        lookup: offlineMiss?.lookup,
      });
      throw error;
    }
    const ms = performance.now() - startMs;
    const { status, headers, outcome } = response;
    const logResponse = (): void => {
      const { reason, forwarded, storage, entry, lookup } = outcome;
      const isReused = outcome.status === 'hit' || outcome.status === 'stale';
      log({
        atMs,
        via,
        method,
        url: url.href,
        status,
        result: resultOf(outcome),
        reason,
        forwarded,
        storage,
        ms,
        entryId: entry?.id,
        bytes: entry?.size ?? (Number(firstHeader(headers, 'content-length')) || undefined),
        savedMs: isReused && entry ? fetchTimeOf(entry) : undefined,
        ignoresRules,
        headers: { request: request.headers, response: headers },
        lookup,
      });
    };
    if (outcome.settled) void outcome.settled.then(logResponse, logResponse);
    else logResponse();
    return response;
  };
}

/** How long the origin took to begin its response. */
export function fetchTimeOf({ requestTimeMs, responseTimeMs }: Entry): number {
  return Math.max(0, responseTimeMs - requestTimeMs);
}

function resultOf({ status, storage, entry }: CacheOutcome): TrafficResult {
  return status === 'miss' && storage !== undefined && entry === undefined ? 'not stored' : status;
}
