import { CachescopeError } from '../../../shared/errors.ts';
import { getHeader, withoutHeaders } from '../../../shared/headers.ts';
import type { DispatchedOptions, StreamingClient } from './dispatch.ts';
import { dispatchTo, type Target } from './dispatch.ts';
import { isCaching } from './dispatcher.ts';
import type { Dispatched } from './handler-adapter.ts';

/** Taken at import, so that a cached fetch which replaces the global one never calls itself. */
const platformFetch = globalThis.fetch;

export function fetchThrough(http: StreamingClient): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { cache, referrer, referrerPolicy } = request;
    const decoding = new Decoding(inCacheMode(over(http, init?.dispatcher), cache));
    const overrides: object = {
      dispatcher: { dispatch: dispatchTo(decoding) },
      // The platform, which has no cache, may refuse this mode before it dispatches.
      cache: cache === 'only-if-cached' ? 'default' : cache,
    };
    const response = await platformFetch(request, {
      ...overrides,
      referrer,
      referrerPolicy,
      signal: signalOf(input, init),
    });
    return decoding.withheld === undefined ? response : withCoding(response, decoding.withheld);
  };
}

/**
 * Has the client decode bodies, since the platform's decoders differ by version, and some give a short body silently.
 * Content-Encoding is withheld from the platform, or it would decode them again.
 */
class Decoding implements Target {
  /** That of the latest response. */
  withheld: string | undefined;
  readonly #target: Target;

  constructor(target: Target) {
    this.#target = target;
  }

  async stream(url: string, options: DispatchedOptions): Promise<Dispatched> {
    const response = await this.#target.stream(url, { ...options, decompress: true });
    const { rawHeaders } = response;
    this.withheld = getHeader(rawHeaders, 'content-encoding');
    return { ...response, rawHeaders: withoutHeaders(rawHeaders, ['content-encoding']) };
  }
}

/** A response's own headers cannot be changed. */
function withCoding(response: Response, coding: string): Response {
  const headers = new Headers(response.headers);
  headers.set('content-encoding', coding);
  const clone = (): Response => withCoding(Response.prototype.clone.call(response), coding);
  return Object.defineProperties(response, { headers: { value: headers }, clone: { value: clone } });
}

/** The caller's own signal: the copy that a Request makes stops following it once that Request is collected. */
function signalOf(input: string | URL | Request, init: RequestInit | undefined): AbortSignal | null {
  if (init?.signal !== undefined) return init.signal;
  return input instanceof Request ? input.signal : null;
}

/** A dispatcher given to fetch, as for a proxy, still makes the connection. */
function over(http: StreamingClient, dispatcher: RequestInit['dispatcher']): Target {
  if (dispatcher === undefined || isCaching(dispatcher)) return http;
  return { stream: (url, options) => http.stream(url, Object.assign({ dispatcher }, options)) };
}

function inCacheMode(http: Target, mode: Request['cache']): Target {
  // The client's own default mode stands unless the request names another.
  if (mode === 'default') return http;
  if (mode !== 'force-cache' && mode !== 'only-if-cached') {
    return { stream: (url, options) => http.stream(url, { ...options, cacheMode: mode }) };
  }
  return {
    async stream(url, options) {
      if (options.method === 'GET' || options.method === 'HEAD') {
        const stored = await http.stream(url, { ...options, cacheMode: 'only-if-cached' });
        if (stored.fromCache) return stored;
        stored.body.destroy();
      }
      if (mode === 'force-cache') return http.stream(url, options);
      throw new CachescopeError(
        'NOT_FOUND',
        'The cache has no response to this request. Fetch it once without only-if-cached.',
      );
    },
  };
}
