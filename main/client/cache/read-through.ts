import { finished } from 'node:stream/promises';
import type { HeaderList } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { withConditions } from '../../policy/conditions.ts';
import { decide } from '../../policy/decide.ts';
import { withoutOneOffHeaders } from '../../policy/replay.ts';
import { isServerError } from '../../policy/statuses.ts';
import type { Entry } from '../../store/store.ts';
import { discard, toStream } from '../body.ts';
import type { CacheResponse } from '../response.ts';
import { Exchange, type Received } from './exchange.ts';
import { gatewayTimeout, standInForError, standInForFailure } from './stand-ins.ts';
import { keep, renew, renewByHead } from './storing.ts';

/** Answers a request that the cache may answer. The policy decides; this carries the decisions out. */
export async function readThrough(exchange: Exchange): Promise<CacheResponse> {
  try {
    return await answer(exchange, await exchange.stored(), exchange.asked.mode === 'default');
  } finally {
    exchange.endFlight?.();
  }
}

async function answer(
  exchange: Exchange,
  stored: readonly Entry[],
  mayShare: boolean,
): Promise<CacheResponse> {
  const { context, asked, request, treatment } = exchange;
  const decision = decide(asked, stored, context.now());
  const { action, reason } = decision;
  if (action === 'refuse') return gatewayTimeout(reason);
  if (action !== 'serve' && mayShare) {
    exchange.endFlight = context.flights.start(treatment.key, asked);
    if (exchange.endFlight === undefined) {
      // What the identical request brings is judged like any stored response (RFC 9111 §4).
      await context.flights.wait(treatment.key, asked, request);
      return answer(exchange, await exchange.stored(), false);
    }
  }
  const response =
    action === 'serve'
      ? await exchange.serve(decision.entry, decision.stale ? 'stale' : 'hit', reason)
      : await askOrigin(exchange, reason, decision.entry, action === 'revalidate' ? decision.conditions : []);
  if (response !== undefined) {
    if (action !== 'serve') response.outcome.forwarded = reason;
    else if (reason.code === 'stale-while-revalidate') revalidateLater(exchange, decision.entry);
    return response;
  }
  // The entry proved useless, as when another process has just deleted it.
  const others = stored.filter((entry) => entry !== decision.entry);
  return answer(exchange, others, false);
}

async function askOrigin(
  exchange: Exchange,
  reason: Reason,
  entry: Entry | undefined,
  conditions: HeaderList,
): Promise<CacheResponse | undefined> {
  let received: Received;
  try {
    received = await exchange.send(withConditions(exchange.request.headers, conditions));
  } catch (error) {
    const stale = await standInForFailure(exchange, entry, error);
    if (stale === undefined) throw error;
    return stale;
  }

  const { status, body } = received.wire;
  if (status === 304 && entry !== undefined && conditions.length > 0) return renew(exchange, entry, received);
  if (status === 200 && entry?.status === 200 && exchange.asked.method === 'HEAD')
    return renewByHead(exchange, entry, received, reason);
  const stale = isServerError(status)
    ? await standInForError(exchange, entry, `It answered ${status}.`)
    : undefined;
  if (stale === undefined) return keep(exchange, received, entry, reason);
  discard(body);
  return stale;
}

function revalidateLater({ context, request }: Exchange, entry: Entry): void {
  context.background.run(`${entry.key} ${entry.variant}`, async () => {
    const headers = withoutOneOffHeaders(request.headers, entry);
    const detached = { ...request, method: entry.method, headers, signal: undefined, onInterim: undefined };
    const { body } = await readThrough(new Exchange(context, { ...detached, cacheMode: 'no-cache' }));
    await finished(toStream(body).resume());
  });
}
