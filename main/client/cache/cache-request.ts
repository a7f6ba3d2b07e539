import { createHash } from 'node:crypto';
import { CachescopeError } from '../../../shared/errors.ts';
import { getHeader, type HeaderList, withHeader, withoutHeaders } from '../../../shared/headers.ts';
import type { CacheMode } from '../../../shared/reasons.ts';
import { CREDENTIAL_HEADERS, isSecretHeader } from '../../../shared/secrets.ts';
import { isAggressive } from '../../policy/keeping.ts';
import type { CachedResponse, CacheRequest, Scope } from '../../policy/model.ts';
import { UNVERIFIED } from '../../policy/model.ts';
import { withoutOneOffHeaders } from '../../policy/replay.ts';
import { createRequest, type PipelineRequest } from '../request.ts';
import type { RequestCaching, Treatment } from './treatment.ts';

/** Enough to tell two secrets apart. Salted with the origin, so that one table of guesses fits no other site. */
function fingerprint(secret: string, url: URL): string {
  return `sha256:${createHash('sha256').update(`${url.origin} ${secret}`).digest('hex').slice(0, 32)}`;
}

/**
 * The request as the policy and the store see it: with no secret in it. `connection` stands for
 * whatever in its connection makes a response unfit for other requests, such as a client certificate.
 */
export function toCacheRequest(
  request: PipelineRequest,
  scope: Scope,
  connection: string | undefined,
  { keeping, offline }: Treatment,
): CacheRequest {
  const { method, url, headers, cacheMode: mode, ignoreEtag, login, isLoggedIn } = request;
  const asked = { method, url: url.href, headers, identity: null, mode, scope, ignoreEtag, keeping, offline };
  if (login === undefined && connection === undefined && !headers.some(([name]) => isSecretHeader(name)))
    return asked;

  // The answer to a challenge differs each time, so the login stands in for it.
  const stable: HeaderList =
    isLoggedIn && login
      ? [...withoutHeaders(headers, ['authorization', 'x-wsse']), ['Authorization', login]]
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
    heldIdentity: (login && identityOf(withHeader(headers, 'Authorization', login))) ?? undefined,
  };
}

/** The request that brought `stored`, to send again without following redirects. */
export function replayRequest(stored: CachedResponse, cacheMode: CacheMode): PipelineRequest {
  const secret = stored.requestHeaders.map(([name]) => name).find(isSecretHeader);
  if (secret !== undefined || stored.identity !== null) {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      `It was fetched with ${secret ?? 'TLS options of its own'}, which the cache does not keep. Send the request again yourself.`,
    );
  }
  if (stored.kept?.kind === 'computed') {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      'A program computed it. Expire it, and that program will compute it again.',
    );
  }
  const body = stored.requestBody === undefined ? undefined : Buffer.from(stored.requestBody, 'base64');
  const request = createRequest(stored.url, {
    method: stored.method,
    body,
    cacheMode,
    followRedirects: false,
    ...cachingLike(stored),
  });
  // Exactly the stored headers: a default that the first request lacked could select another variant.
  return { ...request, headers: withoutOneOffHeaders(stored.requestHeaders, stored), isReplay: true };
}

function cachingLike({ kept }: CachedResponse): RequestCaching {
  if (kept === undefined || kept.kind === 'redirect') return { rememberRedirects: kept !== undefined };
  return { maxAge: kept.maxAgeMs / 1000, cachePost: kept.kind === 'post' };
}
