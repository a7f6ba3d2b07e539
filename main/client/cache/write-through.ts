import type { Reason } from '../../../shared/reasons.ts';
import { bypassReason } from '../../policy/decide.ts';
import { isSameUser, newestFirst } from '../../policy/selection.ts';
import { asResponseToGet } from '../../policy/storability.ts';
import { guardAgainstLostUpdate, invalidatedUrls } from '../../policy/unsafe-methods.ts';
import type { Entry } from '../../store/store.ts';
import type { CacheResponse } from '../response.ts';
import type { Exchange } from './exchange.ts';
import { keep } from './storing.ts';

/** Sends a request that the cache may not answer, and removes what it has outdated. */
export async function writeThrough(exchange: Exchange, reason: Reason): Promise<CacheResponse> {
  const { store, context } = exchange;
  const basis = await basisOfUpdate(exchange);
  const guard = basis ? guardAgainstLostUpdate(exchange.asked, basis) : [];
  const { wire, response } = await exchange.send([...exchange.request.headers, ...guard]);
  if (basis && guard.length > 0 && wire.status === 412) {
    // Kept, so that a blind second try is refused too, but stale, so that the next GET sees the change.
    await store.update({ ...basis, expiryOverrideMs: context.now() });
  }
  for (const url of invalidatedUrls(response)) {
    for (const entry of await store.lookup(exchange.treatment.keyOf(url))) await store.remove(entry);
  }
  const reusable =
    reason.code === 'method' && !bypassReason({ ...exchange.asked, method: 'GET' })
      ? asResponseToGet(response)
      : undefined;
  if (reusable !== undefined) return keep(exchange, { wire, response: reusable }, undefined, reason);
  return { ...wire, outcome: { status: 'bypass', reason } };
}

/** The stored response that a request means to change, if it is one that guards against lost updates. */
async function basisOfUpdate(exchange: Exchange): Promise<Entry | undefined> {
  const { method, ignoreEtag, optimisticConcurrencyMethods: methods, cacheMode } = exchange.request;
  const isGuarded =
    !ignoreEtag && cacheMode !== 'no-store' && methods.some((name) => name.toUpperCase() === method);
  if (!isGuarded) return undefined;
  return newestFirst(await exchange.stored()).find((entry) => isSameUser(exchange.asked, entry));
}
