import { CachescopeError } from '../../shared/errors.ts';

/** How requests behave. Each can be set for a client, and again for one request. */
export interface Behaviour {
  /** How long the server may be silent, while connecting or between bytes. @default 30000 */
  timeoutMs: number;
  /** How long one request to a server may take in all, however steadily it trickles. @default Infinity */
  deadlineMs: number;
  /**
   * How many times in all a request is tried when its connection fails. One that is not
   * idempotent is never repeated if it may have been sent. @default 2
   */
  retries: number;
  /** @default 5 */
  maxRedirects: number;
  /** Follow the redirects that end in a GET or a HEAD. @default true */
  followRedirects: boolean;
  /** With `followRedirects`, also follow those that repeat another method and its body. @default false */
  followAllRedirects: boolean;
  /** Keep Authorization, Cookie and other secret headers on a redirect to another origin. @default false */
  forwardAuthorizationHeaders: boolean;
  /** The statuses that count as redirects. @default [300, 301, 302, 303, 307, 308] */
  redirectCodes: number[];
  /** Send neither If-None-Match nor If-Match for a cached ETag. @default false */
  ignoreEtag: boolean;
  /** The methods that get a cached strong ETag as If-Match, so that no update is lost. @default ['PUT'] */
  optimisticConcurrencyMethods: string[];
  /** Give a failure as a response: 408 for a timeout, 500 for redirects and decoding, else 400. @default false */
  forceExceptionToStatusCode: boolean;
}

/** A longer delay makes a timer fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

function defaultBehaviour(): Behaviour {
  return {
    timeoutMs: 30_000,
    deadlineMs: Infinity,
    retries: 2,
    maxRedirects: 5,
    followRedirects: true,
    followAllRedirects: false,
    forwardAuthorizationHeaders: false,
    redirectCodes: [300, 301, 302, 303, 307, 308],
    ignoreEtag: false,
    optimisticConcurrencyMethods: ['PUT'],
    forceExceptionToStatusCode: false,
  };
}

/** `given`, checked, with `base` for what it leaves out. */
export function behaviourOf(given: Partial<Behaviour>, base: Behaviour = defaultBehaviour()): Behaviour {
  return {
    timeoutMs: Math.min(atLeast(1, 'timeoutMs', given.timeoutMs ?? base.timeoutMs), MAX_TIMER_MS),
    deadlineMs: atLeast(1, 'deadlineMs', given.deadlineMs ?? base.deadlineMs),
    retries: atLeast(0, 'retries', given.retries ?? base.retries),
    maxRedirects: atLeast(0, 'maxRedirects', given.maxRedirects ?? base.maxRedirects),
    followRedirects: given.followRedirects ?? base.followRedirects,
    followAllRedirects: given.followAllRedirects ?? base.followAllRedirects,
    forwardAuthorizationHeaders: given.forwardAuthorizationHeaders ?? base.forwardAuthorizationHeaders,
    redirectCodes: given.redirectCodes ?? base.redirectCodes,
    ignoreEtag: given.ignoreEtag ?? base.ignoreEtag,
    optimisticConcurrencyMethods: given.optimisticConcurrencyMethods ?? base.optimisticConcurrencyMethods,
    forceExceptionToStatusCode: given.forceExceptionToStatusCode ?? base.forceExceptionToStatusCode,
  };
}

export function atLeast(least: number, name: string, value: number): number {
  if (typeof value === 'number' && value >= least) return value;
  throw new CachescopeError(
    'INVALID_INPUT',
    `${name} must be a number of ${least} or more, not ${String(value)}.`,
  );
}
