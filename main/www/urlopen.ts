import { RedirectLimit } from '../../shared/http-errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { parseHttpUrl } from '../../shared/urls.ts';
import type { HttpResponse } from '../client/http-response.ts';
import type { OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import type { Http } from '../settings/http.ts';
import { defaultHttp } from '../settings/http.ts';
import { successful } from './http-status-error.ts';
import { type PageOptions, pageOptions, pageRequest, unlessMapped } from './page-request.ts';

interface ClientChoice {
  /** By default, a client on the default cache, with the user's settings. */
  http?: Http;
}

const URLOPEN_OPTIONS = pageOptions('urlopen()', "urlopen(url, { method: 'POST', body })", { http: true });
const ACTUAL_URL_OPTIONS: OptionsSpec = {
  owner: 'getActualUrl()',
  example: 'getActualUrl(url, { http })',
  names: { http: true },
};

/** Asks the server every time, skipping only remembered redirects. Any status but 2xx is an `HttpStatusError`. */
export async function urlopen(
  url: string | URL,
  ...rest: [options?: PageOptions & ClientChoice]
): Promise<HttpResponse> {
  const { http = defaultHttp(), ...options } = checkedOptions(unlessMapped(rest), URLOPEN_OPTIONS) ?? {};
  return successful(await http.request(url, { ...pageRequest(options), onlyRedirects: true }));
}

/** Where the stored redirects lead from `url`, or else `url`. It sends no request. */
export async function getActualUrl(url: string | URL, ...rest: [options?: ClientChoice]): Promise<string> {
  const { http = defaultHttp() } = checkedOptions(unlessMapped(rest), ACTUAL_URL_OPTIONS) ?? {};
  let actual = String(url);
  const visited = new Set([parseHttpUrl(url).href]);
  for (;;) {
    const target = await http.knownRedirect(actual);
    if (target === undefined) return actual;
    if (visited.has(target)) throw loop([...visited, target]);
    visited.add(target);
    actual = target;
  }
}

function loop(route: string[]): RedirectLimit {
  return new RedirectLimit(
    `The stored redirects form a loop: ${route.map(maskUrl).join(' → ')}. Delete one; "cachescope redirects" lists them.`,
  );
}
