import { codeOf, messageOf } from '../../../shared/errors.ts';
import { NETWORK_FAILURES } from '../../../shared/http-errors.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { isAggressive } from '../../policy/keeping.ts';
import { selectAnyCopy } from '../../policy/selection.ts';
import { disconnectedForbiddenBy, mayServeOnError } from '../../policy/staleness.ts';
import type { Entry } from '../../store/store.ts';
import { EMPTY_BODY } from '../body.ts';
import type { CacheResponse } from '../response.ts';
import type { Exchange } from './exchange.ts';

// The stored responses that may stand in for an origin that has failed.

export async function standInForError(
  exchange: Exchange,
  entry: Entry | undefined,
  cause: string,
): Promise<CacheResponse | undefined> {
  if (entry === undefined || !mayServeOnError(exchange.asked, entry, exchange.context.now()))
    return undefined;
  return exchange.serve(entry, 'stale', { code: 'stale-if-error', cause });
}

/** For when no response came at all. */
export async function standInForFailure(
  exchange: Exchange,
  entry: Entry | undefined,
  error: unknown,
): Promise<CacheResponse | undefined> {
  const { asked, request } = exchange;
  if (request.signal?.aborted) return undefined;
  const cause = messageOf(error);
  const allowed = await standInForError(exchange, entry, cause);
  if (allowed !== undefined || asked.mode !== 'default' || !NETWORK_FAILURES.includes(codeOf(error) ?? ''))
    return allowed;
  const copy = isAggressive(asked) ? selectAnyCopy(asked, await exchange.stored()) : undefined;
  if (copy !== undefined) return exchange.serve(copy, 'stale', { code: 'network-failed', cause });
  if (entry === undefined || !exchange.context.staleWhenUnreachable) return undefined;
  const directive = disconnectedForbiddenBy(asked, entry);
  if (directive !== undefined) return gatewayTimeout({ code: 'stale-forbidden', directive, cause });
  return exchange.serve(entry, 'stale', { code: 'disconnected', cause });
}

/** RFC 9111 §5.2.1.7, §5.2.2.2. */
export function gatewayTimeout(reason: Reason): CacheResponse {
  const head = { status: 504, statusText: 'Gateway Timeout', httpVersion: '1.1', headers: [] };
  return { ...head, body: EMPTY_BODY, outcome: { status: 'miss', reason } };
}
