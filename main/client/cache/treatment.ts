import { createHash } from 'node:crypto';
import { CachescopeError } from '../../../shared/errors.ts';
import { getHeader, toWebHeaders } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { type Rule, ruleFor, withoutParams } from '../../../shared/rules.ts';
import type { Keeping } from '../../policy/model.ts';
import { atLeast } from '../behaviour.ts';
import { current, type Live } from '../live.ts';
import type { PipelineRequest } from '../request.ts';

/** How many seconds to keep a response, whatever its headers say. `undefined` leaves it to the HTTP rules. */
export type Heuristic = (response: {
  url: string;
  status: number;
  headers: Headers;
  nowMs: number;
}) => number | undefined;

/** What a client does beyond the HTTP rules. */
export interface CachingOptions {
  /** The age in seconds of aggressive entries and remembered redirects, unless a request gives one. @default 600000 */
  defaultMaxAge?: Live<number>;
  /** Keep a 301 or 302 that gives no lifetime. @default false */
  rememberRedirects?: Live<boolean>;
  /** Never use the network, and answer with a stored copy of any age. @default false */
  offline?: Live<boolean>;
  /** The first rule that matches a URL decides how it is cached. */
  rules?: Live<readonly Rule[]>;
}

/** What one request does beyond the HTTP rules. */
export interface RequestCaching {
  /** Keep successes and redirects whatever their headers say, and use a copy of any age if the network fails. */
  aggressive?: boolean;
  /** Like `aggressive`, for this many seconds. */
  maxAge?: number | Heuristic;
  /** With `aggressive`, keep the 200 reply to a POST too, for the same body and action. A SOAP fault is not kept. */
  cachePost?: boolean;
  offline?: boolean;
  rememberRedirects?: boolean;
  /** Use the cache for redirects, and for nothing else. */
  onlyRedirects?: boolean;
  /** Use the cache only for URLs that start with this. */
  onlyUnder?: string;
}

export interface Treatment {
  key: string;
  /** The key of another URL, under the same rules. */
  keyOf(url: string): string;
  keeping: Keeping | undefined;
  offline: boolean;
  /** Why the cache is left out, if it is. */
  exclusion: Reason | undefined;
}

const DEFAULT_MAX_AGE = 600_000;
const MAX_AGE = 2 ** 31;

export function isOffline(request: PipelineRequest, options: CachingOptions): boolean {
  return request.caching.offline ?? current(options.offline) ?? false;
}

/** Settles what the request, the rules and the client ask for. A rule overrules a request's mode, but not its age. */
export function treatmentOf(request: PipelineRequest, options: CachingOptions): Treatment {
  const rules = current(options.rules) ?? [];
  const matched = ruleFor(rules, request.url);
  // A replay has to renew the entry that it came from, whatever the rules now say.
  const rule = request.isReplay ? undefined : matched;
  const keeping = keepingOf(request, rule, options);
  const key = withoutParams(request.url, matched?.ignoreParams ?? []);
  return {
    key: keeping?.post ? `${key}#${digestOfPost(request)}` : key,
    keyOf: (url) => withoutParams(new URL(url), ruleFor(rules, url)?.ignoreParams ?? []),
    keeping,
    offline: isOffline(request, options),
    exclusion: exclusionOf(request, rule, keeping),
  };
}

function exclusionOf(
  { caching, url }: PipelineRequest,
  rule: Rule | undefined,
  keeping: Keeping | undefined,
): Reason | undefined {
  if (rule?.mode === 'never') return { code: 'rule-never', pattern: rule.pattern };
  const isOutside = caching.onlyUnder !== undefined && !url.href.startsWith(caching.onlyUnder);
  return isOutside || (caching.onlyRedirects && keeping?.redirectsMs === undefined)
    ? { code: 'bypassed' }
    : undefined;
}

function keepingOf(
  request: PipelineRequest,
  rule: Rule | undefined,
  options: CachingOptions,
): Keeping | undefined {
  const { aggressive, maxAge, cachePost, onlyRedirects, rememberRedirects } = request.caching;
  const remembers = rememberRedirects ?? current(options.rememberRedirects);
  const isAggressive =
    !onlyRedirects && (rule ? rule.mode === 'aggressive' : aggressive || maxAge !== undefined);
  if (!isAggressive && !remembers) return undefined;

  const defaultAge = current(options.defaultMaxAge) ?? DEFAULT_MAX_AGE;
  const redirects = { onlyRedirects, redirectsMs: remembers ? toMs(defaultAge) : undefined };
  if (!isAggressive) return redirects;
  if (typeof maxAge !== 'function') {
    const post = cachePost && request.method === 'POST';
    return { ...redirects, post, maxAgeMs: toMs(maxAge ?? rule?.maxAge ?? defaultAge) };
  }
  return {
    ...redirects,
    heuristic({ url, status, headers, responseTimeMs }) {
      const seconds = maxAge({
        url,
        status,
        headers: toWebHeaders(headers),
        nowMs: responseTimeMs,
      });
      return seconds === undefined ? undefined : toMs(seconds);
    },
  };
}

function toMs(seconds: number): number {
  return Math.round(Math.min(atLeast(0, 'maxAge', seconds), MAX_AGE) * 1000);
}

/** SOAP 1.1 names the action in a header of its own, and 1.2 in Content-Type. */
function digestOfPost({ headers, body = Buffer.alloc(0) }: PipelineRequest): string {
  if (!Buffer.isBuffer(body))
    throw new CachescopeError(
      'INVALID_INPUT',
      'cachePost needs the body as a string or bytes, not as a stream.',
    );
  const action = JSON.stringify([getHeader(headers, 'soapaction'), getHeader(headers, 'content-type')]);
  return createHash('sha256').update(action).update(body).digest('hex');
}
