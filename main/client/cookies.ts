import { getHeader, headerValues, withHeader } from '../../shared/headers.ts';
import { parseHttpUrl } from '../../shared/urls.ts';
import { discardOnFailure } from './body.ts';
import type { CookieJar, NetworkResponse, ResponseWithOutcome, Send } from './messages.ts';

/** The cookies of one redirect chain, which some sites need to see before they give a page. */
export class ChainCookies implements CookieJar {
  readonly #start: string;
  #jar: CookieJar | undefined;

  constructor(start: string | URL) {
    this.#start = String(start);
  }

  async getCookieString(url: string): Promise<string> {
    return (await this.#jar?.getCookieString(url)) ?? '';
  }

  async setCookie(cookie: string, url: string, options: { ignoreError: true }): Promise<unknown> {
    this.#jar ??= new (await import('tough-cookie')).CookieJar();
    return this.#jar.setCookie(cookie, url, options);
  }

  /** The cookies' values differ on each run, so the cache goes by the URL at which the chain began. */
  cookieForCache(url: URL, given = ''): string {
    const start = parseHttpUrl(this.#start).href;
    return url.href === start ? given : `${given}; (chain)=${start}`;
  }
}

/** Stands outside the cache, so that `Vary: Cookie` sees the cookies. */
export function sendCookies(next: Send<ResponseWithOutcome>): Send<ResponseWithOutcome> {
  return async (request) => {
    const held = request.auth.cookieJar && (await request.auth.cookieJar.getCookieString(request.url.href));
    if (!held) return next(request);
    const given = getHeader(request.headers, 'cookie');
    const { cookieJar } = request.auth;
    const cookie =
      cookieJar instanceof ChainCookies ? cookieJar.cookieForCache(request.url, given) : undefined;
    return next({
      ...request,
      cache: { ...request.cache, cookie },
      headers: withHeader(request.headers, 'Cookie', given ? `${given}; ${held}` : held),
    });
  };
}

/** Stands inside the cache, so that a stored response never sets its old cookies again. */
export function takeCookies(next: Send<NetworkResponse>): Send<NetworkResponse> {
  return async (request) => {
    const response = await next(request);
    const { cookieJar } = request.auth;
    if (cookieJar === undefined) return response;
    await discardOnFailure(response.body, async () => {
      for (const cookie of headerValues(response.headers, 'set-cookie'))
        await cookieJar.setCookie(cookie, request.url.href, { ignoreError: true });
    });
    return response;
  };
}
