import { getHeader, headerValues, withHeader } from '../../shared/headers.ts';
import { discardOnFailure } from './body.ts';
import type { NetworkResponse, ResponseWithOutcome, Send } from './messages.ts';

/** Stands outside the cache, so that `Vary: Cookie` sees the cookies. */
export function sendCookies(next: Send<ResponseWithOutcome>): Send<ResponseWithOutcome> {
  return async (request) => {
    const held = request.auth.cookieJar && (await request.auth.cookieJar.getCookieString(request.url.href));
    if (!held) return next(request);
    const given = getHeader(request.headers, 'cookie');
    return next({
      ...request,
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
