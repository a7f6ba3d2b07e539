import { firstHeader, getHeader, type HeaderList } from '../../shared/headers.ts';
import type { StoredResponse } from './model.ts';

/** Byte positions, both included, in a representation of `total` bytes. */
interface ByteRange {
  first: number;
  last: number;
  total: number;
}

/** The bytes that a 206 holds, if it is one part of a known whole (RFC 9110 §14.4). */
export function heldRange({ headers }: StoredResponse): ByteRange | undefined {
  const [first, last, total] =
    /^bytes (\d+)-(\d+)\/(\d+)$/i
      .exec(getHeader(headers, 'content-range') ?? '')
      ?.slice(1)
      .map(Number) ?? [];
  if (first === undefined || last === undefined || total === undefined || first > last || last >= total)
    return undefined;
  // It may hold less than it names (RFC 9111 §3.3).
  const length = Number(firstHeader(headers, 'content-length') ?? Infinity);
  return { first, last: Math.min(last, first + length - 1), total };
}

/**
 * The one range that a request wants of `stored`, whose whole has `total` bytes. `undefined` means
 * the whole, as for several ranges, which a server is free to answer so (RFC 9110 §14.2).
 */
export function wantedRange(
  requestHeaders: HeaderList,
  stored: StoredResponse,
  total: number,
): ByteRange | 'unsatisfiable' | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(getHeader(requestHeaders, 'range') ?? '') ?? [];
  if ((!from && !to) || !meetsIfRange(requestHeaders, stored)) return undefined;
  if (from && to && Number(to) < Number(from)) return undefined;
  const first = from ? Number(from) : Math.max(0, total - Number(to));
  const last = from && to ? Math.min(Number(to), total - 1) : total - 1;
  return first < total ? { first, last, total } : 'unsatisfiable';
}

/** Whether a stored 206 holds all that a request asks for (RFC 9111 §3.3). */
export function covers(stored: StoredResponse, requestHeaders: HeaderList): boolean {
  const held = heldRange(stored);
  const wanted = held && wantedRange(requestHeaders, stored, held.total);
  if (held === undefined || typeof wanted !== 'object') return false;
  return isSameRange(requestHeaders, stored) || (wanted.first >= held.first && wanted.last <= held.last);
}

/** The origin has answered this very range with `stored`, so that answer is used as it is. */
export function isSameRange(requestHeaders: HeaderList, stored: StoredResponse): boolean {
  return (
    stored.status === 206 && getHeader(requestHeaders, 'range') === getHeader(stored.requestHeaders, 'range')
  );
}

/** RFC 9110 §13.1.5: a strong tag, or exactly the date. */
function meetsIfRange(requestHeaders: HeaderList, { headers }: StoredResponse): boolean {
  const validator = getHeader(requestHeaders, 'if-range');
  if (validator === undefined) return true;
  return (
    !validator.startsWith('W/') &&
    validator === firstHeader(headers, validator.startsWith('"') ? 'etag' : 'last-modified')
  );
}
