import { createHash } from 'node:crypto';
import { CachescopeError } from '../../../shared/errors.ts';
import { getHeader } from '../../../shared/headers.ts';
import type { CacheMode } from '../../../shared/reasons.ts';
import { CREDENTIAL_HEADERS, isSecretHeader } from '../../../shared/secrets.ts';
import type { CachedResponse, CacheRequest, Scope } from '../../policy/model.ts';
import { withoutOneOffHeaders } from '../../policy/replay.ts';
import { createRequest, type PipelineRequest } from '../request.ts';

/** Enough to tell two secrets apart. Salted with the origin, so that one table of guesses fits no other site. */
function fingerprint(secret: string, url: URL): string {
  return `sha256:${createHash('sha256').update(`${url.origin} ${secret}`).digest('hex').slice(0, 32)}`;
}

/** The request as the policy and the store see it: with no secret in it. */
export function toCacheRequest(
  { method, url, headers, cacheMode }: PipelineRequest,
  scope: Scope,
): CacheRequest {
  const request = { method, url: url.href, headers, identity: null, mode: cacheMode, scope };
  if (!headers.some(([name]) => isSecretHeader(name))) return request;
  const credentials = CREDENTIAL_HEADERS.flatMap((name) => getHeader(headers, name) ?? []);
  return {
    ...request,
    headers: headers.map(([name, value]) => [name, isSecretHeader(name) ? fingerprint(value, url) : value]),
    identity: credentials.length > 0 ? fingerprint(credentials.join('\n'), url) : null,
  };
}

/** The request that brought `stored`, to send again without following redirects. */
export function replayRequest(stored: CachedResponse, cacheMode: CacheMode): PipelineRequest {
  const secret = stored.requestHeaders.map(([name]) => name).find(isSecretHeader);
  if (secret !== undefined || stored.identity !== null) {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      `It was fetched with ${secret ?? 'credentials'}, which the cache does not keep. Send the request again yourself, with the secret.`,
    );
  }
  const request = createRequest(stored.url, { method: stored.method, cacheMode, followRedirects: false });
  // Exactly the stored headers: a default that the first request lacked could select another variant.
  return { ...request, headers: withoutOneOffHeaders(stored.requestHeaders) };
}
