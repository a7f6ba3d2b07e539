import { CachescopeError } from '../../shared/errors.ts';
import type { CacheMode } from '../../shared/reasons.ts';
import { isSecretName } from '../../shared/secrets.ts';
import type { StoredResponse } from '../policy/model.ts';
import { withoutOneOffHeaders } from '../policy/replay.ts';
import { concealedParam } from '../store/fingerprints.ts';
import type { PipelineRequest, RequestCaching } from './messages.ts';
import type { Pipeline } from './pipeline.ts';

/** The request that brought `stored`, to send again without following redirects. */
export function replayRequest(
  pipeline: Pipeline,
  stored: StoredResponse,
  cacheMode: CacheMode,
): PipelineRequest {
  const secret = stored.requestHeaders.map(([name]) => name).find(isSecretName) ?? concealedParam(stored.url);
  if (secret !== undefined || stored.identity !== null) {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      `It was fetched with ${secret ?? 'TLS options of its own'}, which the cache does not keep. Send the request again yourself.`,
    );
  }
  if (stored.forced?.kind === 'computed') {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      'A program computed it. Expire it, and that program will compute it again.',
    );
  }
  const request = pipeline.prepare(stored.url, {
    method: stored.method,
    body: stored.requestBody === undefined ? undefined : Buffer.from(stored.requestBody, 'base64'),
    cacheMode,
    followRedirects: false,
    ...cachingLike(stored),
  });
  // Exactly the stored headers: a default that the first request lacked could select another variant.
  const headers = withoutOneOffHeaders(stored.requestHeaders, stored);
  return { ...request, headers, cache: { ...request.cache, isReplay: true } };
}

function cachingLike({ forced }: StoredResponse): RequestCaching {
  if (forced === undefined || forced.kind === 'redirect') return { rememberRedirects: forced !== undefined };
  return { maxAge: forced.maxAgeMs / 1000, cachePost: forced.kind === 'post' };
}
