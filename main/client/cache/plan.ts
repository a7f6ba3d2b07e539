import { createHash } from 'node:crypto';
import { CachescopeError } from '../../../shared/errors.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { getHeader, toWebHeaders, withHeader, withoutHeaders } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { Rule } from '../../../shared/rules.ts';
import { ruleFor, withoutParams } from '../../../shared/rules.ts';
import { CREDENTIAL_HEADERS, isSecretHeader } from '../../../shared/secrets.ts';
import { bypassReason } from '../../policy/decide.ts';
import { isAggressive } from '../../policy/forced.ts';
import type { CacheRequest, ForcedCaching, Scope } from '../../policy/model.ts';
import { UNVERIFIED } from '../../policy/model.ts';
import type { PipelineRequest } from '../messages.ts';
import type { Live } from '../request-defaults.ts';
import { atLeast, current } from '../request-defaults.ts';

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
  const rule = cache.isReplay ? undefined : matched;
  const forced = forcedCachingOf(request, rule, options);
  const plain: CacheRequest = {
    method,
    url: url.href,
    headers,
    identity: null,
    mode: cache.mode,
    scope: options.scope,
    ignoreEtag: cache.ignoreEtag,
    forced,
    offline: isOffline(request, options),
  };
  const asked = withFingerprints(plain, request, options.connectionIdentity?.(url));
  const key = withoutParams(url, matched?.ignoreParams ?? []);
  return {
    key: forced?.post ? `${key}#${digestOfPost(request)}` : key,
    asked,
    bypass: exclusionOf(request, rule, forced) ?? bypassReason(asked),
  };
}

/** The key under which a GET of `url` is stored. */
export function cacheKeyOf(url: string, { rules }: CachingOptions): string {
  return withoutParams(new URL(url), ruleFor(current(rules) ?? [], url)?.ignoreParams ?? []);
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
      const seconds = maxAge({ url, status, headers: toWebHeaders(headers), nowMs: responseTimeMs });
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

/** `asked` with a fingerprint in place of each secret, and the identity that they make up. */
function withFingerprints(
  asked: CacheRequest,
  { url, headers, cache: { login } }: PipelineRequest,
  connection: string | undefined,
): CacheRequest {
  if (login === undefined && connection === undefined && !headers.some(([name]) => isSecretHeader(name)))
    return asked;

  // The answer to a challenge differs each time, so the login stands in for it.
  const stable: HeaderList = login?.isSent
    ? [...withoutHeaders(headers, ['authorization', 'x-wsse']), ['Authorization', login.secret]]
    : headers;
  // A caller that ignores `private` and `no-store` cannot count on the origin to keep sessions apart.
  const identifying = isAggressive(asked) ? [...CREDENTIAL_HEADERS, 'cookie'] : CREDENTIAL_HEADERS;
  const identityOf = (lines: HeaderList): string | null => {
    const secrets = [...identifying.map((name) => getHeader(lines, name)), connection].filter(Boolean);
    const mark = connection?.startsWith(UNVERIFIED) ? UNVERIFIED : '';
    return secrets.length > 0 ? mark + fingerprint(secrets.join('\n'), url) : null;
  };
  return {
    ...asked,
    headers: stable.map(([name, value]) => [name, isSecretHeader(name) ? fingerprint(value, url) : value]),
    identity: identityOf(stable),
    heldIdentity: (login && identityOf(withHeader(headers, 'Authorization', login.secret))) ?? undefined,
  };
}

/** Enough to tell two secrets apart. Salted with the origin, so that one table of guesses fits no other site. */
function fingerprint(secret: string, url: URL): string {
  return `sha256:${createHash('sha256').update(`${url.origin} ${secret}`).digest('hex').slice(0, 32)}`;
}
