import type { TrafficRecord, TrafficResult, Via } from '../../shared/contract/traffic.ts';
import { messageOf } from '../../shared/errors.ts';
import { firstHeader } from '../../shared/headers.ts';
import type { Store } from '../store/store.ts';
import type { CacheOutcome, PipelineRequest, ResponseWithOutcome, Send } from './messages.ts';

interface TrafficContext {
  store: Store;
  via: Via;
  now: () => number;
}

/** Logs what became of each request, failures included. A response that is being stored is logged at its end. */
export function trafficStage(
  { store, via, now }: TrafficContext,
  next: Send<ResponseWithOutcome>,
): Send<ResponseWithOutcome> {
  if (store.logTraffic === undefined) return next;
  return async (request) => {
    const atMs = now();
    const startMs = performance.now();
    let response: ResponseWithOutcome;
    try {
      response = await next(request);
    } catch (error) {
      const { method, url } = request;
      const reason = { code: 'failed', cause: messageOf(error) } as const;
      const ms = performance.now() - startMs;
      store.logTraffic?.({ atMs, via, method, url: url.href, result: 'failed', reason, ms });
      throw error;
    }
    const ms = performance.now() - startMs;
    const log = (): void => store.logTraffic?.(toRecord(request, response, via, atMs, ms));
    if (response.outcome.settled) void response.outcome.settled.then(log, log);
    else log();
    return response;
  };
}

function toRecord(
  { method, url }: PipelineRequest,
  { status, headers, outcome }: ResponseWithOutcome,
  via: Via,
  atMs: number,
  ms: number,
): TrafficRecord {
  const { reason, forwarded, storage, entry } = outcome;
  return {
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
  };
}

function resultOf({ status, storage, entry }: CacheOutcome): TrafficResult {
  return status === 'miss' && storage !== undefined && entry === undefined ? 'not stored' : status;
}
