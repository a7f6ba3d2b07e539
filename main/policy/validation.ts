import { firstHeader, type Header, type HeaderList, withoutHeaders } from '../../shared/headers.ts';
import type { StoredResponse } from './model.ts';
import { headersToStore } from './storability.ts';

/** These describe the stored bytes, which a 304 does not replace (RFC 9111 §3.2). */
const BOUND_TO_BODY = [
  'content-digest',
  'content-encoding',
  'content-length',
  'content-md5',
  'content-range',
];

/**
 * The ETag of `stored`. Apache adds the coding to the tag of a compressed response, and then knows
 * only the tag without it, so that one is given too.
 */
export function tagsOf({ headers }: StoredResponse): string[] {
  const etag = firstHeader(headers, 'etag');
  if (!etag) return [];
  const suffix = `-${firstHeader(headers, 'content-encoding')}"`;
  return etag.endsWith(suffix) ? [etag, `${etag.slice(0, -suffix.length)}"`] : [etag];
}

/** The headers that ask the origin whether `stored` still holds (RFC 9111 §4.3.1). */
export function conditionsFor(stored: StoredResponse, ignoreEtag = false): HeaderList {
  const conditions: Header[] = [];
  const tags = ignoreEtag ? [] : tagsOf(stored);
  const modified = firstHeader(stored.headers, 'last-modified');
  if (tags.length > 0) conditions.push(['If-None-Match', tags.join(', ')]);
  if (modified) conditions.push(['If-Modified-Since', modified]);
  return conditions;
}

/** An entity tag without its weakness mark, for the weak comparison of RFC 9110 §8.8.3.2. */
export function opaqueTag(etag: string): string {
  return etag.replace(/^W\//, '');
}

/** Whether a 304 speaks of `stored`, and not of some other version (RFC 9111 §4.3.4). */
export function confirms(notModified: HeaderList, stored: StoredResponse): boolean {
  const confirmed = firstHeader(notModified, 'etag');
  const held = tagsOf(stored).map(opaqueTag);
  return confirmed === undefined || held.length === 0 || held.includes(opaqueTag(confirmed));
}

type Confirmation = Pick<StoredResponse, 'headers' | 'requestTimeMs' | 'responseTimeMs'>;

/** Whether a 200 to a HEAD describes `stored`, and not a newer version (RFC 9111 §4.3.5). */
export function describes(head: HeaderList, stored: StoredResponse): boolean {
  return ['etag', 'last-modified', 'content-length'].every((name) => {
    const value = firstHeader(head, name);
    return value === undefined || value === firstHeader(stored.headers, name);
  });
}

/**
 * `stored` with a 304's headers in place of its own, and its age started again (RFC 9111 §3.2).
 * A client that ignores ETags may be given a 304 that names another version. None of its headers is taken.
 */
export function freshen<Stored extends StoredResponse>(stored: Stored, notModified: Confirmation): Stored {
  const offered = confirms(notModified.headers, stored) ? notModified.headers : [];
  const updates = withoutHeaders(headersToStore(offered, stored.scope, stored.forced), BOUND_TO_BODY);
  return {
    ...stored,
    headers: replaceInPlace(stored.headers, updates),
    requestTimeMs: notModified.requestTimeMs,
    responseTimeMs: notModified.responseTimeMs,
    expiryOverrideMs: null,
  };
}

/** Keeps the order of the stored headers. The old Age and Date always go, or the age would not restart. */
function replaceInPlace(stored: HeaderList, updates: HeaderList): HeaderList {
  const pending = new Map<string, Header[]>([
    ['age', []],
    ['date', []],
  ]);
  for (const header of updates) {
    const name = header[0].toLowerCase();
    pending.set(name, [...(pending.get(name) ?? []), header]);
  }
  const inPlace = stored.flatMap((header) => pending.get(header[0].toLowerCase())?.splice(0) ?? [header]);
  return [...inPlace, ...[...pending.values()].flat()];
}
