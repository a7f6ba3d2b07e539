import { type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import type { CacheRequest, ForcedCaching, StoredResponse } from './model.ts';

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
export function withoutOneOffHeaders(requestHeaders: HeaderList, stored: StoredResponse): HeaderList {
  return withoutHeaders(requestHeaders, stored.status === 206 ? ONE_OFF : [...ONE_OFF, 'range']);
}

/** An ordinary request of the kind that `stored` answers. */
export function requestLike(stored: StoredResponse): CacheRequest {
  const { method, url, identity, scope } = stored;
  return {
    method,
    url,
    identity,
    scope,
    headers: withoutOneOffHeaders(stored.requestHeaders, stored),
    mode: 'default',
    forced: forcedCachingLike(stored),
  };
}

function forcedCachingLike({ forced }: StoredResponse): ForcedCaching | undefined {
  if (forced?.kind === 'redirect') return { redirectsMs: forced.maxAgeMs };
  return forced && { maxAgeMs: forced.maxAgeMs, post: forced.kind === 'post' };
}
