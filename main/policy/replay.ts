import { type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import type { CachedResponse, CacheRequest, Keeping } from './model.ts';

const ONE_OFF = [
  'cache-control',
  'pragma',
  'if-match',
  'if-none-match',
  'if-modified-since',
  'if-unmodified-since',
  'if-range',
];

/** Without the headers that spoke of one occasion: directives, conditions and, unless `stored` is a part, the range. */
export function withoutOneOffHeaders(requestHeaders: HeaderList, stored: CachedResponse): HeaderList {
  return withoutHeaders(requestHeaders, stored.status === 206 ? ONE_OFF : [...ONE_OFF, 'range']);
}

/** An ordinary request of the kind that `stored` answers. */
export function requestLike(stored: CachedResponse): CacheRequest {
  const { method, url, identity, scope } = stored;
  return {
    method,
    url,
    identity,
    scope,
    headers: withoutOneOffHeaders(stored.requestHeaders, stored),
    mode: 'default',
    keeping: keepingLike(stored),
  };
}

function keepingLike({ kept }: CachedResponse): Keeping | undefined {
  if (kept?.kind === 'redirect') return { redirectsMs: kept.maxAgeMs };
  return kept && { maxAgeMs: kept.maxAgeMs, post: kept.kind === 'post' };
}
