import { CachescopeError } from '../../shared/errors.ts';
import type { CacheMode } from '../../shared/reasons.ts';
import { isSecretName } from '../../shared/secrets.ts';
import type { StoredResponse } from '../policy/model.ts';
import { UNVERIFIED } from '../policy/model.ts';
import { withoutOneOffHeaders } from '../policy/replay.ts';
import { concealedParams, revealUrl } from '../store/fingerprints.ts';
import type { PipelineRequest, RequestCaching } from './messages.ts';
import type { Pipeline } from './pipeline.ts';
import { toHeaderList } from './request.ts';

/** The value of a header or a query parameter, for the requests to one origin. */
export interface GivenSecret {
  origin: string;
  name: string;
  value: string;
}

/** The headers and query parameters of its request of which only a fingerprint is kept. */
export function secretNamesOf({ requestHeaders, url }: StoredResponse): string[] {
  return [
    ...new Set([...requestHeaders.map(([name]) => name).filter(isSecretName), ...concealedParams(url)]),
  ];
}

/** The request that brought `stored`, to send again without following redirects. */
export function replayRequest(
  pipeline: Pipeline,
  stored: StoredResponse,
  cacheMode: CacheMode,
  secrets: readonly GivenSecret[] = [],
): PipelineRequest {
  const { origin } = new URL(stored.url);
  const secret = (name: string): string => {
    const given = secrets.find(
      (each) => each.origin === origin && each.name.toLowerCase() === name.toLowerCase(),
    );
    if (given !== undefined) return given.value;
    throw notKept(name);
  };
  if (stored.isEdited)
    throw new CachescopeError(
      'NOT_SUPPORTED',
      'It is edited, and is served until it is restored or deleted.',
    );
  if (
    stored.identity?.startsWith(UNVERIFIED) ||
    (stored.identity !== null && secretNamesOf(stored).length === 0)
  )
    throw notKept('TLS options of its own');
  if (stored.forced?.kind === 'computed') {
    throw new CachescopeError(
      'NOT_SUPPORTED',
      'A program computed it. Expire it, and that program will compute it again.',
    );
  }
  const request = pipeline.prepare(revealUrl(stored.url, secret), {
    method: stored.method,
    body: stored.requestBody === undefined ? undefined : Buffer.from(stored.requestBody, 'base64'),
    cacheMode,
    followRedirects: false,
    ...cachingLike(stored),
  });
  // Exactly the stored headers: a default that the first request lacked could select another variant.
  const headers = withoutOneOffHeaders(stored.requestHeaders, stored).flatMap((line) =>
    isSecretName(line[0]) ? toHeaderList([[line[0], secret(line[0])]]) : [line],
  );
  return { ...request, headers, cache: { ...request.cache, isReplay: true } };
}

function notKept(what: string): CachescopeError {
  return new CachescopeError(
    'NOT_SUPPORTED',
    `It was fetched with ${what}, which the cache does not keep. Send the request again yourself.`,
  );
}

function cachingLike({ forced }: StoredResponse): RequestCaching {
  if (forced === undefined || forced.kind === 'redirect') return { rememberRedirects: forced !== undefined };
  return { maxAge: forced.maxAgeMs / 1000, cachePost: forced.kind === 'post' };
}
