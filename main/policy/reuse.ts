import { type HeaderList, tokenList, withoutHeaders } from '../../shared/headers.ts';
import { type Directives, directivesOf } from './cache-control.ts';
import { ageMs, freshnessOf } from './freshness.ts';
import type { CachedResponse, Scope } from './model.ts';

/** The headers of a response that is reused unchecked: with its Age (RFC 9111 §4), and without those that `no-cache` names. */
export function headersForReuse(stored: CachedResponse, scope: Scope, nowMs: number): HeaderList {
  const freshness = freshnessOf(stored, scope);
  const { directives } = freshness;
  const withheld = [
    'age',
    ...tokenList(directives.get('no-cache')),
    ...personalNames(stored, directives, scope),
  ];
  return [
    ...withoutHeaders(stored.headers, withheld),
    ['Age', String(Math.floor(ageMs(freshness, nowMs) / 1000))],
  ];
}

/** The headers of a response that the origin has just confirmed. */
export function headersAfterValidation(stored: CachedResponse, scope: Scope): HeaderList {
  return withoutHeaders(stored.headers, personalNames(stored, directivesOf(stored.headers), scope));
}

/** A kept response sets no cookie, and a shared cache passes on nothing that `private` names. */
function personalNames({ kept }: CachedResponse, directives: Directives, scope: Scope): string[] {
  return [
    ...(kept ? ['set-cookie'] : []),
    ...(scope === 'shared' ? tokenList(directives.get('private')) : []),
  ];
}
