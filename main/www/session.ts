import type { CookieJar } from 'tough-cookie';
import { CachescopeError } from '../../shared/errors.ts';
import type { HttpResponse } from '../client/http-response.ts';
import type { Heuristic } from '../client/messages.ts';
import type { OptionNames, OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import { Http } from '../settings/http.ts';
import { PAGE_NAMES, type PageOptions, pageOptions, pageRequest } from './page-request.ts';

export interface SessionOptions
  extends Pick<PageOptions, 'userAgent' | 'headers' | 'identity' | 'ignoreCookies' | 'keepIf'> {
  /** Only URLs that start with this are cached. By default, all are. */
  target?: string | URL;
  /** How long a page is kept. By default, for the setting MAX_AGE_DEFAULT. */
  heuristic?: Heuristic;
  /** A client to send through, which `close` leaves open. By default, a new one on the default cache. */
  http?: Http;
  /** By default, an empty jar in memory. */
  cookieJar?: CookieJar;
}

const SESSION_NAMES: OptionNames<SessionOptions> = {
  target: true,
  heuristic: true,
  http: true,
  cookieJar: true,
  userAgent: true,
  headers: true,
  identity: true,
  ignoreCookies: true,
  keepIf: true,
};
const SESSION_OPTIONS: OptionsSpec = {
  owner: 'getSession()',
  example: 'getSession({ target, heuristic })',
  names: SESSION_NAMES,
  elsewhere: { owner: 'each request', names: PAGE_NAMES },
};
const PAGE_OPTIONS = pageOptions('A request', 'session.post(url, { body, headers })');

/** Requests that share cookies, connections and a way of caching. Any HTTP status is a response. */
export class Session {
  readonly #options: SessionOptions;
  readonly #target: string | undefined;
  readonly #http: Http;
  #jar: CookieJar | undefined;
  #isClosed = false;

  constructor(given?: SessionOptions) {
    const options = checkedOptions(given, SESSION_OPTIONS) ?? {};
    this.#options = options;
    this.#target = options.target === undefined ? undefined : prefixOf(String(options.target));
    this.#jar = options.cookieJar;
    this.#http = options.http ?? new Http({ settings: true });
  }

  async get(url: string | URL, options?: PageOptions): Promise<HttpResponse> {
    return this.request(url, { ...checkedOptions(options, PAGE_OPTIONS), method: 'GET' });
  }

  async post(url: string | URL, options?: PageOptions): Promise<HttpResponse> {
    return this.request(url, { ...checkedOptions(options, PAGE_OPTIONS), method: 'POST' });
  }

  async request(url: string | URL, given?: PageOptions): Promise<HttpResponse> {
    const options = checkedOptions(given, PAGE_OPTIONS) ?? {};
    const cookieJar = await this.cookies();
    if (this.#isClosed)
      throw new CachescopeError('INVALID_INPUT', 'The session is closed. Get another with getSession().');
    const { identity, ignoreCookies, keepIf } = this.#options;
    return this.#http.request(url, {
      aggressive: true,
      identity,
      ignoreCookies,
      keepIf,
      onlyUnder: this.#target,
      cookieJar,
      ...pageRequest(options, this.#options),
      maxAge: options.maxAge ?? (options.aggressive === false ? undefined : this.#options.heuristic),
    });
  }

  /** The session's tough-cookie jar, to read, fill or save. */
  async cookies(): Promise<CookieJar> {
    const { CookieJar } = await import('tough-cookie');
    this.#jar ??= new CookieJar();
    return this.#jar;
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    if (this.#options.http === undefined) await this.#http.close();
  }
}

export function getSession(options?: SessionOptions): Session {
  return new Session(options);
}

/** Spelled as URLs are, with a slash after the host, so that `https://a.org` does not cover `https://a.org.uk`. */
function prefixOf(target: string): string {
  if (/^https?:\/\/$/i.test(target)) return target.toLowerCase();
  const url = /^https?:\/\//i.test(target) ? URL.parse(target) : null;
  if (url !== null) return url.origin + url.pathname + url.search;
  throw new CachescopeError(
    'INVALID_INPUT',
    'The target is not the start of a URL. Begin it with https:// or http://.',
  );
}
