import type { Dispatcher } from 'undici';
import type { StreamingClient } from '../client/drop-in/dispatch.ts';
import { dispatcherThrough } from '../client/drop-in/dispatcher.ts';
import { fetchThrough } from '../client/drop-in/fetch.ts';
import { defaultHttp } from '../settings/http.ts';

/** Touches the disk only at its first request. */
const defaultClient: StreamingClient = {
  stream: (url, options) => defaultHttp().stream(url, options),
};

/**
 * A `fetch` that answers through `http`, or else through the default cache. It is the platform's own
 * fetch with the network replaced, so bodies, redirects, signals and errors follow the standard.
 */
export function createFetch(http: StreamingClient = defaultClient): typeof fetch {
  return fetchThrough(http);
}

/**
 * An undici dispatcher that answers through `http`, or else through the default cache.
 * Upgrades, such as WebSockets, connect directly. Closing the dispatcher leaves `http` open.
 */
export function createDispatcher(http: StreamingClient = defaultClient): Dispatcher {
  return dispatcherThrough(http);
}
