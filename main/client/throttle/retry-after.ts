import { firstHeader } from '../../../shared/headers.ts';
import { parseHttpDate } from '../../policy/http-date.ts';
import type { WireResponse } from '../response.ts';

/** So that a server's slip cannot shut a host out for good. */
const MAX_PAUSE_MS = 86_400_000;

/** How long a 429 or a 503 asks its client to stay away (RFC 9110 §10.2.3). */
export function retryAfterMs({ status, headers }: WireResponse, nowMs: number): number | undefined {
  const text = status === 429 || status === 503 ? firstHeader(headers, 'retry-after')?.trim() : undefined;
  if (text === undefined) return undefined;
  if (/^\d+(?:\.\d+)?$/.test(text)) return Math.min(Math.ceil(Number(text) * 1000), MAX_PAUSE_MS);
  const untilMs = parseHttpDate(text, nowMs);
  // The date is by the server's clock, which may differ from ours.
  const serverNowMs = parseHttpDate(firstHeader(headers, 'date'), nowMs) ?? nowMs;
  return untilMs === undefined ? undefined : Math.min(Math.max(untilMs - serverNowMs, 0), MAX_PAUSE_MS);
}
