import type { CacheRequest, StoredResponse } from '../../main/policy/model.ts';
import { httpDate, START_MS } from './clock.ts';

const URL = 'http://a.example/r';

export const at = (seconds: number) => START_MS + seconds * 1000;

/** A 200 that arrived at second 0, with a correct Date. */
export function responseWith(
  headers: Record<string, string>,
  changes: Partial<StoredResponse> = {},
): StoredResponse {
  return {
    method: 'GET',
    url: URL,
    requestHeaders: [],
    identity: null,
    scope: 'private',
    status: 200,
    statusText: 'OK',
    httpVersion: '1.1',
    headers: Object.entries({ Date: httpDate(0), ...headers }),
    requestTimeMs: START_MS,
    responseTimeMs: START_MS,
    expiryOverrideMs: null,
    ...changes,
  };
}

export function requestWith(
  headers: Record<string, string> = {},
  changes: Partial<CacheRequest> = {},
): CacheRequest {
  const request = { method: 'GET', url: URL, identity: null, mode: 'default', scope: 'private' } as const;
  return { ...request, headers: Object.entries(headers), ...changes };
}
