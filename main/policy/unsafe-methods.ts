import { firstHeader, type HeaderList, hasHeader } from '../../shared/headers.ts';
import { resolveReference } from '../../shared/urls.ts';
import type { CacheRequest, StoredResponse } from './model.ts';
import { tagsOf } from './validation.ts';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

/** RFC 9110 §9.2.2. */
export function isIdempotent(method: string): boolean {
  return SAFE_METHODS.has(method) || method === 'PUT' || method === 'DELETE';
}

/** The URLs whose stored responses an unsafe request has outdated (RFC 9111 §4.4). */
export function invalidatedUrls(
  response: Pick<StoredResponse, 'method' | 'url' | 'status' | 'headers'>,
): string[] {
  const { method, url, status, headers } = response;
  if (SAFE_METHODS.has(method) || status >= 400) return [];
  const { origin } = new URL(url);
  // A server may not empty the cache of another origin's responses.
  const named = ['location', 'content-location']
    .map((name) => resolveReference(firstHeader(headers, name), url))
    .flatMap((target) => (target?.origin === origin ? [target.href] : []));
  return [...new Set([url, ...named])];
}

/** The If-Match that makes `request` fail if the resource has changed since it was stored (RFC 9110 §13.1.1). */
export function guardAgainstLostUpdate(request: CacheRequest, stored: StoredResponse): HeaderList {
  const hasOwnCondition = ['if-match', 'if-none-match', 'if-unmodified-since'].some((name) =>
    hasHeader(request.headers, name),
  );
  const strongTags = tagsOf(stored).filter((tag) => !tag.startsWith('W/'));
  return hasOwnCondition || stored.status !== 200 || strongTags.length === 0
    ? []
    : [['If-Match', strongTags.join(', ')]];
}
