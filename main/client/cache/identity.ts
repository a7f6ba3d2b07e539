import type { Header, HeaderList } from '../../../shared/headers.ts';
import { getHeader, withHeader, withoutHeaders } from '../../../shared/headers.ts';
import { matchesGlob } from '../../../shared/rules.ts';
import { isSecretName } from '../../../shared/secrets.ts';
import { CREDENTIAL_HEADERS } from '../../policy/credentials.ts';
import { isAggressive, kindMismatch } from '../../policy/forced.ts';
import type { CacheRequest, StoredResponse } from '../../policy/model.ts';
import { UNVERIFIED } from '../../policy/model.ts';
import { concealUrl, fingerprint } from '../../store/fingerprints.ts';
import type { PipelineRequest } from '../messages.ts';

// Who is asking, as the cache sees it.

/** `asked` with a fingerprint in place of each secret, and the identity that they make up. */
export function withFingerprints(
  asked: CacheRequest,
  request: PipelineRequest,
  ignoredCookies: readonly string[],
  connection: string | undefined,
): CacheRequest {
  const { url, cache } = request;
  const { login, identity } = cache;
  const isAnonymous = login === undefined && identity === undefined && connection === undefined;
  if (
    isAnonymous &&
    !request.headers.some(([name, value]) => isSecretName(name) || concealedReferer(name, value) !== value)
  )
    return asked;
  const headers = withCookie(request, ignoredCookies);
  // The answer to a challenge differs each time, so the login stands in for it.
  const stable: HeaderList = login?.isSent
    ? [...withoutHeaders(headers, ['authorization', 'x-wsse']), ['Authorization', login.secret]]
    : headers;
  // A caller that ignores `private` and `no-store` cannot count on the origin to keep sessions apart.
  const identifying =
    isAggressive(asked) || identity !== undefined ? [...CREDENTIAL_HEADERS, 'cookie'] : CREDENTIAL_HEADERS;
  const identityOf = (lines: HeaderList, names = identifying): string | null => {
    const secrets = [...names.map((name) => getHeader(lines, name)), connection].filter(Boolean);
    const mark = connection?.startsWith(UNVERIFIED) ? UNVERIFIED : '';
    return secrets.length > 0 ? mark + fingerprint(secrets.join('\n'), url.origin) : null;
  };
  // Offline, a copy that was kept for these very cookies will do, however it was asked for.
  const heldIdentity = login
    ? identityOf(withHeader(headers, 'Authorization', login.secret))
    : asked.offline
      ? identityOf(stable, [...CREDENTIAL_HEADERS, 'cookie'])
      : undefined;
  return {
    ...asked,
    headers: stable.map(([name, value]) => [
      name,
      isSecretName(name) ? fingerprint(value, url.origin) : concealedReferer(name, value),
    ]),
    identity: identityOf(stable),
    heldIdentity: heldIdentity ?? undefined,
    cookies: cookiesIn(getHeader(headers, 'cookie'))?.map(([name, value]) => [
      name,
      fingerprint(value, url.origin).slice(-SHORT_DIGITS),
    ]),
  };
}

/** Enough to see that a cookie has changed. */
const SHORT_DIGITS = 6;

function concealedReferer(name: string, value: string): string {
  return name.length === 7 && name.toLowerCase() === 'referer' ? concealUrl(value) : value;
}

/** The request's headers, with only the cookies that count. No real cookie can have a name in brackets. */
function withCookie({ headers, cache }: PipelineRequest, ignored: readonly string[]): HeaderList {
  if (cache.identity !== undefined) return withHeader(headers, 'Cookie', `(identity)=${cache.identity}`);
  if (cache.cookie === undefined && ignored.length === 0) return headers;
  const counted = (cache.cookie ?? getHeader(headers, 'cookie') ?? '')
    .split(/;\s*/)
    .filter(
      (pair) =>
        pair !== '' && !ignored.some((glob) => matchesGlob(glob, pair.split('=', 1)[0]?.trim() ?? '')),
    );
  return counted.length === 0
    ? withoutHeaders(headers, ['cookie'])
    : withHeader(headers, 'Cookie', counted.join('; '));
}

/** A pair without a name may be all secret, so it gets none. */
function cookiesIn(header: string | undefined): Header[] | undefined {
  return header?.split(/;\s*/).map((pair) => [pair.slice(0, Math.max(0, pair.indexOf('='))), pair]);
}

/** A note for a miss that only cookies have caused, which names them. */
export function cookieNote(asked: CacheRequest, stored: readonly StoredResponse[]): string | undefined {
  const [names] = stored
    .filter((entry) => kindMismatch(asked, entry) === undefined)
    .map((entry) => changedCookies(asked, entry))
    .sort((a, b) => a.length - b.length);
  if (names === undefined || names.length === 0) return undefined;
  const which =
    names.length === 1
      ? `the cookie ${names[0]} differs`
      : `the cookies ${names.slice(0, 5).join(', ')} differ`;
  return `A copy is stored, but ${which}. If the page is the same, give the session an identity, or list ${names.length === 1 ? 'it' : 'them'} in ignoreCookies.`;
}

export function changedCookies(
  { cookies: now = [] }: Pick<CacheRequest, 'cookies'>,
  { cookies: then = [] }: StoredResponse,
): string[] {
  const lacking = (from: HeaderList, others: HeaderList): HeaderList =>
    from.filter(([name, value]) => !others.some((other) => other[0] === name && other[1] === value));
  return [...new Set([...lacking(now, then), ...lacking(then, now)].map(([name]) => name))].filter((name) =>
    /^[^(]/.test(name),
  );
}
