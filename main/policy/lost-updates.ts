import { type HeaderList, hasHeader } from '../../shared/headers.ts';
import type { CachedResponse, CacheRequest } from './model.ts';
import { tagsOf } from './validation.ts';

/** The If-Match that makes `request` fail if the resource has changed since it was stored (RFC 9110 §13.1.1). */
export function guardAgainstLostUpdate(request: CacheRequest, stored: CachedResponse): HeaderList {
  const hasOwnCondition = ['if-match', 'if-none-match', 'if-unmodified-since'].some((name) =>
    hasHeader(request.headers, name),
  );
  const strongTags = tagsOf(stored).filter((tag) => !tag.startsWith('W/'));
  return hasOwnCondition || stored.status !== 200 || strongTags.length === 0
    ? []
    : [['If-Match', strongTags.join(', ')]];
}
