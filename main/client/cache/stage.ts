import { bypassReason, decide } from '../../policy/decide.ts';
import type { Entry } from '../../store/store.ts';
import type { PipelineRequest } from '../request.ts';
import type { CacheResponse, Send, WireResponse } from '../response.ts';
import { type CacheContext, Exchange } from './exchange.ts';
import { readThrough } from './read-through.ts';
import { gatewayTimeout } from './stand-ins.ts';
import { writeThrough } from './write-through.ts';

export function cacheStage(context: CacheContext): Send<CacheResponse> {
  return async (request) => {
    const exchange = new Exchange(context, request);
    const bypass = exchange.treatment.exclusion ?? bypassReason(exchange.asked);
    if (bypass && request.cacheMode === 'only-if-cached') return gatewayTimeout({ code: 'only-if-cached' });
    const response = await (bypass ? writeThrough(exchange, bypass) : readThrough(exchange));
    const { status, entry } = response.outcome;
    context.store.recordUse(status, status === 'miss' ? undefined : entry, context.now());
    return response;
  };
}

export function noCacheStage(next: Send<WireResponse>): Send<CacheResponse> {
  return async (request) => {
    if (request.cacheMode === 'only-if-cached') return gatewayTimeout({ code: 'only-if-cached' });
    return {
      ...(await next(request)),
      outcome: { status: 'bypass', reason: { code: 'no-cache-configured' } },
    };
  };
}

/** The entry that would answer `request` without the origin. Looking counts as no use. */
export async function peek(context: CacheContext, request: PipelineRequest): Promise<Entry | undefined> {
  const exchange = new Exchange(context, request);
  const decision = decide(exchange.asked, await exchange.stored(), context.now());
  return decision.action === 'serve' && !exchange.treatment.exclusion ? decision.entry : undefined;
}
