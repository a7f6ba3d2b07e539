import { firstHeader } from '../../../shared/headers.ts';
import { resolveReference } from '../../../shared/urls.ts';
import { freshnessOf } from '../../policy/freshness.ts';
import { parseHttpDate } from '../../policy/http-date.ts';
import type { StoredResponse } from '../../policy/model.ts';
import { isRedirect } from '../../policy/statuses.ts';
import { decideStorage } from '../../policy/storability.ts';
import type { ForeignRecord } from './format.ts';

/** The record as the policy needs it, if it has a status, headers and a time. The URL may be empty: no rule reads it. */
export function asStoredResponse(record: ForeignRecord): StoredResponse | undefined {
  const {
    status,
    headers,
    url = '',
    method = 'GET',
    requestHeaders = [],
    statusText = '',
    httpVersion = '1.1',
  } = record;
  if (status === undefined || headers === undefined || record.problem !== undefined) return undefined;
  const responseTimeMs = record.storedAt ?? parseHttpDate(firstHeader(headers, 'date'), Date.now());
  if (responseTimeMs === undefined) return undefined;
  const times = {
    requestTimeMs: record.requestedAt ?? responseTimeMs,
    responseTimeMs,
    expiryOverrideMs: null,
  };
  return {
    method,
    url,
    requestHeaders,
    identity: null,
    scope: 'private',
    status,
    statusText,
    httpVersion,
    headers,
    ...times,
  };
}

/** When the HTTP rules or the tool's own record end the entry's use, whichever comes first. */
export function expiryOf(record: ForeignRecord): number | null {
  const response = asStoredResponse(record);
  const byTool = typeof record.toolExpiry === 'number' ? record.toolExpiry : undefined;
  if (response === undefined || record.toolDecides) return byTool ?? null;
  const byRules =
    decideStorage(response).action === 'store' ? freshnessOf(response).expiresAtMs : response.responseTimeMs;
  return Math.min(byRules, byTool ?? Infinity);
}

export function targetOf({ redirectsTo, status = 0, headers = [], url }: ForeignRecord): string | null {
  if (redirectsTo !== undefined || !isRedirect(status)) return redirectsTo ?? null;
  const location = firstHeader(headers, 'location');
  // Without the entry's own URL, a relative target stays relative.
  return resolveReference(location, url)?.href ?? location ?? null;
}
