import { firstHeader } from '../../shared/headers.ts';
import { ChainCookies } from '../client/cookies.ts';
import type { HttpResponse } from '../client/http-response.ts';
import type { OptionNames, OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import { CLIENT_OPTIONS } from '../client/options.ts';
import type { Http } from '../settings/http.ts';
import { defaultHttp } from '../settings/http.ts';
import { BodyFiles } from './body-files.ts';
import { successful } from './http-status-error.ts';
import { type PageOptions, pageOptions, pageRequest } from './page-request.ts';

export interface CachedFetcherOptions
  extends Pick<PageOptions, 'maxAge' | 'userAgent' | 'headers' | 'keepIf'> {
  /** By default, a client on the default cache, with the user's settings. */
  http?: Http;
  /** Where `getPath` puts files. By default, `bodies` beside the default cache. */
  bodyFolder?: string;
}

export interface FetchOptions extends PageOptions {
  /** Gives the path of a file that holds the body. */
  getPath?: boolean;
  /** Called when the result is a copy past its age, given for want of a network. */
  onStale?: () => void;
}

const FETCHER_NAMES: OptionNames<CachedFetcherOptions> = {
  http: true,
  bodyFolder: true,
  maxAge: true,
  userAgent: true,
  headers: true,
  keepIf: true,
};
const FETCHER_OPTIONS: OptionsSpec = {
  owner: 'new CachedFetcher()',
  example: "new CachedFetcher({ http: new Http({ cache: 'cache.db' }) })",
  names: FETCHER_NAMES,
  elsewhere: CLIENT_OPTIONS,
};
const FETCH_OPTIONS = pageOptions('fetch()', 'cachedFetcher.fetch(url, { maxAge: 0, getPath: true })', {
  getPath: true,
  onStale: true,
});

/** Fetches each page once, whatever its headers say, and again only when it is older than `maxAge`. */
export class CachedFetcher {
  readonly #options: CachedFetcherOptions;
  readonly #files: BodyFiles;

  constructor(options?: CachedFetcherOptions) {
    this.#options = checkedOptions(options, FETCHER_OPTIONS) ?? {};
    this.#files = new BodyFiles(this.#options.bodyFolder);
  }

  /** Any status but 2xx is an `HttpStatusError`, and is not stored. */
  fetch(url: string | URL, options: FetchOptions & { getPath: true }): Promise<string>;
  fetch(url: string | URL, options?: FetchOptions & { getPath?: false }): Promise<HttpResponse>;
  fetch(url: string | URL, options?: FetchOptions): Promise<HttpResponse | string>;
  async fetch(url: string | URL, given?: FetchOptions): Promise<HttpResponse | string> {
    const { getPath, onStale, ...options } = checkedOptions(given, FETCH_OPTIONS) ?? {};
    const http = this.#options.http ?? defaultHttp();
    const maxAge = options.maxAge ?? this.#options.maxAge;
    const { cookieJar = new ChainCookies(url), keepIf = this.#options.keepIf } = options;
    const request = { ...pageRequest(options, this.#options), aggressive: true, maxAge, cookieJar, keepIf };
    const response = successful(await http.request(url, request));
    if (response.cache === 'stale') onStale?.();
    if (!getPath) return response;
    return this.#files.save(response.url, response.body, firstHeader(response.rawHeaders, 'content-type'));
  }
}

export const cachedFetcher: CachedFetcher = new CachedFetcher();
