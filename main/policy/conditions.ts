import { firstHeader, getHeader, type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import { parseHttpDate } from './http-date.ts';
import type { StoredResponse } from './model.ts';
import { opaqueTag } from './validation.ts';

/** A 304 describes no content (RFC 9110 §15.4.5). */
const CONTENT_HEADERS = [
  'content-encoding',
  'content-language',
  'content-length',
  'content-range',
  'content-type',
];

/** Whether the client's own conditions say that it already has `stored` (RFC 9111 §4.3.2). */
export function clientHas(requestHeaders: HeaderList, stored: StoredResponse): boolean {
  const tags = getHeader(requestHeaders, 'if-none-match');
  const since = getHeader(requestHeaders, 'if-modified-since');
  if ((tags === undefined && since === undefined) || (stored.status !== 200 && stored.status !== 206))
    return false;
  const { headers, responseTimeMs } = stored;
  if (tags !== undefined) {
    const etag = firstHeader(headers, 'etag');
    const listed = tags.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? [];
    return tags === '*' || (etag !== undefined && listed.some((tag) => opaqueTag(tag) === opaqueTag(etag)));
  }
  const dateOf = (name: string): number | undefined =>
    parseHttpDate(firstHeader(headers, name), responseTimeMs);
  const modifiedMs = dateOf('last-modified') ?? dateOf('date') ?? responseTimeMs;
  return modifiedMs <= (parseHttpDate(since, responseTimeMs) ?? -Infinity);
}

export function notModifiedHeaders(headers: HeaderList): HeaderList {
  return withoutHeaders(headers, CONTENT_HEADERS);
}

/** The cache's conditions take the place of the client's, which it then judges itself. */
export function withConditions(requestHeaders: HeaderList, conditions: HeaderList): HeaderList {
  if (conditions.length === 0) return requestHeaders;
  return [...withoutHeaders(requestHeaders, ['if-none-match', 'if-modified-since']), ...conditions];
}
