import { type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import type { CachedResponse, CacheRequest, Keeping } from './model.ts';

/** Without the headers that spoke of one occasion: its directives, its conditions and its range. */
export function withoutOneOffHeaders(requestHeaders: HeaderList): HeaderList {
  return withoutHeaders(requestHeaders, [
    'cache-control',
    'pragma',
    'if-match',
    'if-none-match',
    'if-modified-since',
    'if-unmodified-since',
    'if-range',
    'range',
  ]);
}

/** An ordinary request of the kind that `stored` answers. */
export function requestLike(stored: CachedResponse): CacheRequest {
  const { method, url, identity, scope } = stored;
  return {
    method,
    url,
    identity,
    scope,
    headers: withoutOneOffHeaders(stored.requestHeaders),
    mode: 'default',
    keeping: keepingLike(stored),
  };
}

function keepingLike({ kept }: CachedResponse): Keeping | undefined {
  if (kept?.kind === 'redirect') return { redirectsMs: kept.maxAgeMs };
  return kept && { maxAgeMs: kept.maxAgeMs, post: kept.kind === 'post' };
}
