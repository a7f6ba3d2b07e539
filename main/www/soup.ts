import type { CheerioAPI } from 'cheerio';
import { CachescopeError } from '../../shared/errors.ts';
import { firstHeader } from '../../shared/headers.ts';
import type { HttpResponse } from '../client/http-response.ts';
import { checkedOptions } from '../client/option-names.ts';
import { Content } from '../content/content.ts';
import { loadMarkupParser } from '../content/markup.ts';
import type { Http } from '../settings/http.ts';
import { CachedFetcher, type FetchOptions } from './cached-fetcher.ts';
import { successful } from './http-status-error.ts';
import { pageOptions, unlessMapped } from './page-request.ts';
import { getSession, type Session } from './session.ts';

export interface SoupOptions extends Omit<FetchOptions, 'getPath'> {
  /** By default, a client on the default cache, with the user's settings. */
  http?: Http;
}

const SOUP_OPTIONS = pageOptions('getSoup()', 'getSoup(url, { maxAge: 0 })', { http: true, onStale: true });
const SESSION_SOUP_OPTIONS = pageOptions('getSessionSoup()', 'getSessionSoup(url, session, { maxAge: 0 })', {
  onStale: true,
});

/** The aggressively cached page, parsed. Any status but 2xx is an `HttpStatusError`. */
export async function getSoup(url: string | URL, ...rest: [options?: SoupOptions]): Promise<CheerioAPI> {
  const { http, ...options } = checkedOptions(unlessMapped(rest), SOUP_OPTIONS) ?? {};
  return parse(await new CachedFetcher({ http }).fetch(url, options));
}

/** `getSoup` through a session, which stays open. Without one, it makes its own and closes it. */
export async function getSessionSoup(
  url: string | URL,
  session?: Session,
  given?: Omit<SoupOptions, 'http'>,
): Promise<CheerioAPI> {
  const { onStale, ...options } = checkedOptions(given, SESSION_SOUP_OPTIONS) ?? {};
  if (session && typeof session.get !== 'function')
    throw new CachescopeError(
      'INVALID_INPUT',
      `The second argument is a session. Write ${SESSION_SOUP_OPTIONS.example}.`,
    );
  const used = session ?? getSession();
  try {
    const response = successful(await used.get(url, options));
    if (response.cache === 'stale') onStale?.();
    return await parse(response);
  } finally {
    if (used !== session) await used.close();
  }
}

/** As the inspector's Body tab does, so that a selector tried there finds the same. */
async function parse({ body, rawHeaders, url }: HttpResponse): Promise<CheerioAPI> {
  return (await loadMarkupParser())(new Content(body, firstHeader(rawHeaders, 'content-type')), url);
}
