import type { CacheResponse, Send, WireResponse } from '../response.ts';
import { type CacheContext, Exchange } from './exchange.ts';

export function cacheStage(context: CacheContext): Send<CacheResponse> {
  return async (request) => {
    const response = await new Exchange(context, request).run();
    const { status, entry } = response.outcome;
    context.store.recordUse(status, entry, context.now());
    return response;
  };
}

export function noCacheStage(next: Send<WireResponse>): Send<CacheResponse> {
  return async (request) => ({
    ...(await next(request)),
    outcome: { status: 'bypass', reason: { code: 'no-cache-configured' } },
  });
}
