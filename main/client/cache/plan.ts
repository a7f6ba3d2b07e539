import { formatBytes } from '../../../shared/format.ts';
import { hasHeader, toWebHeaders } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { Rule } from '../../../shared/rules.ts';
import { ruleFor, withoutParams } from '../../../shared/rules.ts';
import { bypassReason } from '../../policy/decide.ts';
import type { CacheRequest, ForcedCaching, Scope } from '../../policy/model.ts';
import { concealUrl } from '../../store/fingerprints.ts';
import { EMPTY_BODY } from '../body.ts';
import { ChainCookies } from '../cookies.ts';
import type { PipelineRequest } from '../messages.ts';
import { isRepeatable } from '../request-body.ts';
import type { Live } from '../request-defaults.ts';
import { atLeast, current } from '../request-defaults.ts';
import { withFingerprints } from './identity.ts';
import { digestOfContent, digestOfPost, MAX_POST_BYTES } from './post-key.ts';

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

export interface PlanOptions extends CachingOptions {
  scope: Scope;
  /** Stands for whatever in a connection makes its responses unfit for others, such as a client certificate. */
  connectionIdentity?: (url: URL) => string | undefined;
}

/** How the cache takes part in one request. */
export interface CachePlan {
  key: string;
  /** The key that format 1 gave the request, if that was another. */
  formerKey: string | undefined;
  badText: string | undefined;
  /** The request as the policy and the store see it: with no secret in it. */
  asked: CacheRequest;
  /** Why the cache is left out, if it is. */
  bypass: Reason | undefined;
}

const DEFAULT_MAX_AGE = 600_000;
const MAX_AGE = 2 ** 31;

/** Settles what the request, the rules and the client ask for. A rule overrules a request's mode, but not its age. */
export function planCaching(request: PipelineRequest, options: PlanOptions): CachePlan {
  const { method, url, headers, cache } = request;
  const matched = ruleFor(current(options.rules) ?? [], url);
  // A replay has to renew the entry that it came from, whatever the rules now say.
  const rule = cache.isReplay || matched?.mode === 'default' ? undefined : matched;
  const forced = forcedCachingOf(request, rule, options);
  const plain: CacheRequest = {
    method,
    url: concealUrl(url.href),
    headers,
    identity: null,
    mode: cache.mode,
    scope: options.scope,
    ignoreEtag: cache.ignoreEtag,
    forced,
    offline: isOffline(request, options),
  };
  const ignoredCookies = [...(matched?.ignoreCookies ?? []), ...(cache.ignoreCookies ?? [])];
  const asked = withFingerprints(plain, request, ignoredCookies, options.connectionIdentity?.(url));
  const address = matched?.ignoreParams ? withoutParams(url, matched.ignoreParams) : url.href;
  const content = forced?.post ? (Buffer.isBuffer(request.body) ? request.body : EMPTY_BODY) : undefined;
  const key =
    (address === url.href ? asked.url : concealUrl(address)) +
    (content ? `#${digestOfContent(headers, content)}` : '');
  const formerKey = address + (content ? `#${digestOfPost(headers, content)}` : '');
  if (cache.cachePost && method === 'POST' && !forced?.post) request.note(whyPostIsNotKept(request, rule));
  return {
    key,
    formerKey: formerKey === key ? undefined : formerKey,
    badText: matched?.badText,
    asked,
    bypass: exclusionOf(request, rule, forced) ?? bypassReason(asked),
  };
}

/** The key under which a GET of `url` is stored. */
export function cacheKeyOf(url: string, { rules }: CachingOptions): string {
  return concealUrl(withoutParams(new URL(url), ruleFor(current(rules) ?? [], url)?.ignoreParams ?? []));
}

function whyPostIsNotKept({ body, cache }: PipelineRequest, rule: Rule | undefined): string {
  if (!isRepeatable(body))
    return `The POST is not cached, because its body is larger than the limit of ${formatBytes(MAX_POST_BYTES)}.`;
  if (rule && rule.mode !== 'aggressive')
    return `The POST is not cached, because the rule for ${rule.pattern} is not aggressive.`;
  const cause =
    typeof cache.maxAge === 'function' ? 'a heuristic does not apply to it' : 'the request is not aggressive';
  return `The POST is not cached, because ${cause}. Give maxAge in seconds.`;
}

export function isOffline(request: PipelineRequest, options: CachingOptions): boolean {
  return request.cache.offline ?? current(options.offline) ?? false;
}

function exclusionOf(
  { cache, url }: PipelineRequest,
  rule: Rule | undefined,
  forced: ForcedCaching | undefined,
): Reason | undefined {
  if (rule?.mode === 'never') return { code: 'rule-never', pattern: rule.pattern };
  const isOutside = cache.onlyUnder !== undefined && !url.href.startsWith(cache.onlyUnder);
  return isOutside || (cache.onlyRedirects && forced?.redirectsMs === undefined)
    ? { code: 'bypassed' }
    : undefined;
}

function forcedCachingOf(
  request: PipelineRequest,
  rule: Rule | undefined,
  options: CachingOptions,
): ForcedCaching | undefined {
  const { aggressive, maxAge, cachePost, onlyRedirects, rememberRedirects } = request.cache;
  const remembers = rememberRedirects ?? current(options.rememberRedirects);
  const post = cachePost && request.method === 'POST' && isRepeatable(request.body);
  const isAggressive =
    !onlyRedirects && (rule ? rule.mode === 'aggressive' : (aggressive ?? post) || maxAge !== undefined);
  if (!isAggressive && !remembers) return undefined;

  const defaultAge = current(options.defaultMaxAge) ?? DEFAULT_MAX_AGE;
  const redirects = {
    onlyRedirects,
    redirectsMs: remembers ? toMs(defaultAge) : undefined,
    session: sessionOf(request),
  };
  if (!isAggressive) return redirects;
  if (typeof maxAge !== 'function') {
    return { ...redirects, post, maxAgeMs: toMs(maxAge ?? rule?.maxAge ?? defaultAge) };
  }
  return {
    ...redirects,
    heuristic({ status, headers, responseTimeMs }) {
      const seconds = maxAge({
        url: request.url.href,
        status,
        headers: toWebHeaders(headers),
        nowMs: responseTimeMs,
      });
      return seconds === undefined ? undefined : toMs(seconds);
    },
  };
}

function sessionOf({ auth: { cookieJar }, cache, headers }: PipelineRequest): ForcedCaching['session'] {
  // The cookies of a chain are gone with it, and make no session.
  const hasCookies = cookieJar ? !(cookieJar instanceof ChainCookies) : hasHeader(headers, 'cookie');
  return hasCookies || cache.identity !== undefined || cache.onlyUnder !== undefined
    ? { target: cache.onlyUnder }
    : undefined;
}

function toMs(seconds: number): number {
  return Math.round(Math.min(atLeast(0, 'maxAge', seconds), MAX_AGE) * 1000);
}
