import { getHeader, headerValues, withHeader } from '../../shared/headers.ts';
import { discardOnFailure } from './body.ts';
import type { CacheResponse, Send, WireResponse } from './response.ts';

/** The part of tough-cookie's CookieJar that the pipeline uses. */
export interface CookieJar {
  getCookieString(url: string): Promise<string>;
  setCookie(cookie: string, url: string, options: { ignoreError: true }): Promise<unknown>;
}

/** Stands outside the cache, so that `Vary: Cookie` sees the cookies. */
export function sendCookies(next: Send<CacheResponse>): Send<CacheResponse> {
  return async (request) => {
    const held = request.cookieJar && (await request.cookieJar.getCookieString(request.url.href));
    if (!held) return next(request);
    const given = getHeader(request.headers, 'cookie');
    return next({
      ...request,
      headers: withHeader(request.headers, 'Cookie', given ? `${given}; ${held}` : held),
    });
  };
}

/** Stands inside the cache, so that a stored response never sets its old cookies again. */
export function takeCookies(next: Send<WireResponse>): Send<WireResponse> {
  return async (request) => {
    const response = await next(request);
    const { cookieJar, url } = request;
    if (cookieJar === undefined) return response;
    await discardOnFailure(response.body, async () => {
      for (const cookie of headerValues(response.headers, 'set-cookie'))
        await cookieJar.setCookie(cookie, url.href, { ignoreError: true });
    });
    return response;
  };
}
