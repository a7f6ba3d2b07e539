import { CachescopeError } from '../../../shared/errors.ts';
import type { StreamingClient } from './dispatch.ts';

import { dispatchTo, type Target } from './dispatch.ts';
import { isCaching } from './dispatcher.ts';

/** Taken at import, so that a cached fetch which replaces the global one never calls itself. */
const platformFetch = globalThis.fetch;

export function fetchThrough(http: StreamingClient): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { cache, referrer, referrerPolicy } = request;
    const overrides: object = {
      dispatcher: { dispatch: dispatchTo(inCacheMode(over(http, init?.dispatcher), cache)) },
      // The platform, which has no cache, may refuse this mode before it dispatches.
      cache: cache === 'only-if-cached' ? 'default' : cache,
    };
    return platformFetch(request, { ...overrides, referrer, referrerPolicy, signal: signalOf(input, init) });
  };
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
        // Both modes take a stale response, which the client serves only to a request that says so.
        const headers = [...options.headers, ['Cache-Control', 'max-stale']];
        const stored = await http.stream(url, { ...options, headers, cacheMode: 'only-if-cached' });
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
