import { Http } from '../client/http.ts';
import { defaultCachePath } from '../home.ts';
import { configuredOptions } from '../settings/client-options.ts';

let http: Http | undefined;

/**
 * The client of every function that is given none: the default cache, with the user's settings. It is
 * opened at its first use and never closed, since idle connections do not keep a process alive.
 */
export function defaultHttp(): Http {
  http ??= new Http({ ...configuredOptions(), cache: defaultCachePath() });
  return http;
}
