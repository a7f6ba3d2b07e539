import { firstHeader } from '../../shared/headers.ts';
import { resolveReference } from '../../shared/urls.ts';
import type { CachedResponse } from './model.ts';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

/** The URLs whose stored responses an unsafe request has outdated (RFC 9111 §4.4). */
export function invalidatedUrls(
  response: Pick<CachedResponse, 'method' | 'url' | 'status' | 'headers'>,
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
