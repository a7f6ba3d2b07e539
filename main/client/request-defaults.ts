import { CachescopeError } from '../../shared/errors.ts';
import type { OptionNames } from './option-names.ts';

/** A value, or a function that is asked for it at each request, so that it can change while a client runs. */
export type Live<Value> = Value | (() => Value);

export function current<Value>(live: Live<Value>): Value {
  return typeof live === 'function' ? (live as () => Value)() : live;
}

/** A longer delay makes a timer fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

type LiveDefaults = Partial<Omit<RequestDefaults, 'timeoutMs'>> & { timeoutMs?: Live<number> };

/** How requests behave. Each can be set for a client, and again for one request. */
export class RequestDefaults {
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
  #timeoutMs: Live<number>;

  constructor(given: LiveDefaults = {}) {
    this.#timeoutMs = given.timeoutMs ?? 30_000;
    atLeast(1, 'timeoutMs', this.timeoutMs);
    this.deadlineMs = atLeast(1, 'deadlineMs', given.deadlineMs ?? Infinity);
    this.retries = atLeast(0, 'retries', given.retries ?? 2);
    this.maxRedirects = atLeast(0, 'maxRedirects', given.maxRedirects ?? 5);
    this.followRedirects = given.followRedirects ?? true;
    this.followAllRedirects = given.followAllRedirects ?? false;
    this.forwardAuthorizationHeaders = given.forwardAuthorizationHeaders ?? false;
    this.redirectCodes = given.redirectCodes ?? [300, 301, 302, 303, 307, 308];
    this.ignoreEtag = given.ignoreEtag ?? false;
    this.optimisticConcurrencyMethods = given.optimisticConcurrencyMethods ?? ['PUT'];
    this.forceExceptionToStatusCode = given.forceExceptionToStatusCode ?? false;
  }

  /** How long the server may be silent, while connecting or between bytes. @default 30000 */
  get timeoutMs(): number {
    return current(this.#timeoutMs);
  }

  set timeoutMs(ms: number) {
    this.#timeoutMs = ms;
  }
}

export const DEFAULT_NAMES: OptionNames<RequestDefaults> = {
  timeoutMs: true,
  deadlineMs: true,
  retries: true,
  maxRedirects: true,
  followRedirects: true,
  followAllRedirects: true,
  forwardAuthorizationHeaders: true,
  redirectCodes: true,
  ignoreEtag: true,
  optimisticConcurrencyMethods: true,
  forceExceptionToStatusCode: true,
};

export function atLeast(least: number, name: string, value: number): number {
  if (typeof value === 'number' && value >= least) return value;
  throw new CachescopeError(
    'INVALID_INPUT',
    `${name} must be a number of ${least} or more, not ${String(value)}.`,
  );
}
