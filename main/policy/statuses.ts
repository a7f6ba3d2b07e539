/** May be stored without an explicit lifetime (RFC 9110 §15.1). */
const HEURISTICALLY_CACHEABLE = new Set([200, 203, 204, 206, 300, 301, 308, 404, 405, 410, 414, 501]);

/** The final statuses that RFC 9110 defines, as ranges. */
const DEFINED: readonly (readonly [number, number])[] = [
  [200, 206],
  [300, 304],
  [307, 308],
  [400, 417],
  [421, 422],
  [426, 426],
  [500, 505],
];

export function isHeuristicallyCacheable(status: number): boolean {
  return HEURISTICALLY_CACHEABLE.has(status);
}

export function isUnderstood(status: number): boolean {
  return DEFINED.some(([first, last]) => status >= first && status <= last);
}

export function isRedirect(status: number): boolean {
  return isPermanentRedirect(status) || status === 302 || status === 303 || status === 307;
}

/** A success that brings what was asked for. A 202 only promises it. */
export function isPageStatus(status: number): boolean {
  return status >= 200 && status < 300 && status !== 202;
}

export function isPermanentRedirect(status: number): boolean {
  return status === 301 || status === 308;
}

/** The statuses that stale-if-error covers (RFC 5861 §4). */
export function isServerError(status: number): boolean {
  return status === 500 || (status >= 502 && status <= 504);
}

/** Says that this attempt failed, and nothing about the resource. */
export function isFailedAttempt(status: number): boolean {
  return status >= 500 || [401, 403, 407, 408, 429].includes(status);
}

/** Answers a condition, a range, a login or a connection of one request, and so can answer no other. */
export function isRequestSpecific(status: number): boolean {
  return status < 200 || [206, 304, 401, 407, 412, 416, 428, 429, 431, 511].includes(status);
}

/** RFC 9110 §6.4.1. */
export function hasContent(method: string, status: number): boolean {
  return method !== 'HEAD' && status !== 204 && status !== 304;
}
