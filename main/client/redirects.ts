import { firstHeader, hasHeader, withoutHeaders } from '../../shared/headers.ts';
import { RedirectLimit, RedirectMissingLocation } from '../../shared/http-errors.ts';
import { isSecretName, maskUrl } from '../../shared/secrets.ts';
import { isHttp, resolveReference } from '../../shared/urls.ts';
import { discard, drain, EMPTY_BODY } from './body.ts';
import type { PipelineRequest, PipelineResponse, ResponseWithOutcome, Send } from './messages.ts';
import { isRepeatable } from './request-body.ts';

const BODY_HEADERS = [
  'content-encoding',
  'content-language',
  'content-length',
  'content-location',
  'content-type',
];

/** Follows redirects. It stands outside the cache, so that each hop is an entry of its own. */
export function redirectStage(next: Send<ResponseWithOutcome>): Send<PipelineResponse> {
  return async (first) => {
    let request = first;
    let previous: PipelineResponse | undefined;
    for (let followed = 0; ; followed++) {
      const startedMs = performance.now();
      const answer = await next(request);
      const { method, url, notes, note } = request;
      const response = {
        ...answer,
        method,
        url: url.href,
        ms: performance.now() - startedMs,
        notes,
        note,
        previous,
      };
      request.redirects.onHop?.(response);
      if (!shouldFollow(request, response)) return response;

      request = redirected(request, response);
      await drain(response.body);
      previous = { ...response, body: EMPTY_BODY };
      if (followed >= request.redirects.max) throw tooManyRedirects(previous, request);
    }
  };
}

/** The responses that led to `last`, first to last. */
function chainOf(last: PipelineResponse): PipelineResponse[] {
  return last.previous === undefined ? [last] : [...chainOf(last.previous), last];
}

function shouldFollow(request: PipelineRequest, { status, headers }: PipelineResponse): boolean {
  if (!request.redirects.follow || !request.redirects.statuses.includes(status)) return false;
  // A 300 lists choices, and need not prefer one.
  if (status === 300 && !hasHeader(headers, 'location')) return false;
  const method = methodAfter(status, request.method);
  if (method !== 'GET' && method !== 'HEAD' && !request.redirects.followAll) return false;
  if (method !== request.method || isRepeatable(request.body)) return true;
  request.note(`The ${status} was not followed, because a streamed body cannot be sent twice.`);
  return false;
}

/** RFC 9110 §15.4: a 303 leads to a GET, and by long custom so does a 301 or 302 after a POST. */
function methodAfter(status: number, method: string): string {
  const becomesGet =
    status === 303 ? method !== 'HEAD' : (status === 301 || status === 302) && method === 'POST';
  return becomesGet ? 'GET' : method;
}

function redirected(request: PipelineRequest, response: PipelineResponse): PipelineRequest {
  const url = nextUrl(response);
  const method = methodAfter(response.status, request.method);
  let { headers, body } = request;
  if (method !== request.method) {
    headers = withoutHeaders(headers, BODY_HEADERS);
    body = undefined;
  }
  if (url.origin !== request.url.origin) {
    headers = withoutHeaders(headers, ['host']);
    if (!request.redirects.forwardSecrets) headers = headers.filter(([name]) => !isSecretName(name));
  }
  const isRedirected = request.auth.isRedirected || !staysOnHost(request.url, url);
  return { ...request, url, method, headers, body, auth: { ...request.auth, isRedirected } };
}

/** The same origin, or its upgrade to https. */
export function staysOnHost(from: URL, to: URL): boolean {
  return from.host === to.host && (from.protocol === to.protocol || to.protocol === 'https:');
}

function nextUrl({ status, headers, url, body }: PipelineResponse): URL {
  const location = firstHeader(headers, 'location');
  const target = resolveReference(location, url);
  if (target !== undefined && isHttp(target)) {
    target.username = '';
    target.password = '';
    return target;
  }
  discard(body);
  const problem =
    location === undefined
      ? 'no Location'
      : `the Location ${JSON.stringify(maskUrl(location))}, which is not an HTTP URL`;
  throw new RedirectMissingLocation(
    `${maskUrl(url)} answered ${status} with ${problem}. Turn off following redirects to see that response.`,
  );
}

function tooManyRedirects(last: PipelineResponse, { url, redirects }: PipelineRequest): RedirectLimit {
  const hops = chainOf(last);
  const route = hops.map(
    (hop) => `${maskUrl(hop.url)} (${hop.status}${hop.outcome.status === 'hit' ? ', cached' : ''})`,
  );
  const remedy = hops.some((hop) => hop.url === url.href)
    ? 'They form a loop. If the origin has been mended, delete the stored redirects or reload.'
    : 'Raise the limit to follow more.';
  return new RedirectLimit(
    `More than ${redirects.max} redirects: ${[...route, maskUrl(url.href)].join(' → ')}. ${remedy}`,
  );
}
