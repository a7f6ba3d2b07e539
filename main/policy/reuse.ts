import { type HeaderList, tokenList, withoutHeaders } from '../../shared/headers.ts';
import { directivesOf } from './cache-control.ts';
import { ageMs, freshnessOf } from './freshness.ts';
import type { Scope, StoredResponse } from './model.ts';
import { personalNames } from './storability.ts';

/** The headers of a response that is reused unchecked: with its Age (RFC 9111 §4), and without those that `no-cache` names. */
export function headersForReuse(stored: StoredResponse, scope: Scope, nowMs: number): HeaderList {
  const freshness = freshnessOf(stored, scope);
  const { directives } = freshness;
  const withheld = [
    'age',
    ...tokenList(directives.get('no-cache')),
    ...personalNames(directives, scope, stored.forced),
  ];
  return [
    ...withoutHeaders(stored.headers, withheld),
    ['Age', String(Math.floor(ageMs(freshness, nowMs) / 1000))],
  ];
}

/** The headers of a response that the origin has just confirmed. */
export function headersAfterValidation(stored: StoredResponse, scope: Scope): HeaderList {
  return withoutHeaders(stored.headers, personalNames(directivesOf(stored.headers), scope, stored.forced));
}
