import type { Dispatcher } from 'undici';
import { invalidInput } from '../../shared/errors.ts';
import { type Header, type HeaderList, hasHeader, isToken } from '../../shared/headers.ts';
import { CACHE_MODES, type CacheMode } from '../../shared/reasons.ts';
import { parseHttpUrl } from '../../shared/urls.ts';
import type { CookieJar, PipelineRequest, RequestCaching } from './messages.ts';
import { type BodyInput, type EncodedBody, encodeBody } from './request-body.ts';
import { atLeast, MAX_TIMER_MS, RequestDefaults } from './request-defaults.ts';

export type HeadersInput =
  Iterable<readonly string[]> | Record<string, string | readonly string[] | undefined>;

export interface RequestOptions extends Partial<RequestDefaults>, RequestCaching {
  /** @default 'GET' */
  method?: string;
  headers?: HeadersInput;
  body?: BodyInput | null;
  /** @default 'default' */
  cacheMode?: CacheMode;
  signal?: AbortSignal;
  /** An undici dispatcher to send through, in place of the client's own connections and TLS options. */
  dispatcher?: Pick<Dispatcher, 'dispatch'>;
  /** Gives and takes the cookies of each hop, as tough-cookie's CookieJar does. */
  cookieJar?: CookieJar;
  /** The seconds to leave since the last request that went to the same host. @default 0 */
  minimumSpacing?: number;
  /** With `false`, the body keeps its Content-Encoding. @default true */
  decompress?: boolean;
  /** With `false`, User-Agent, Accept, Accept-Encoding and Expect are not added. @default true */
  defaultHeaders?: boolean;
  /** Says that another host's redirect led here, so that credentials without a domain are held back. @default false */
  redirected?: boolean;
}

export interface PipelineRequestOptions extends Omit<RequestOptions, 'body'> {
  body?: RequestOptions['body'] | EncodedBody;
  onHop?: PipelineRequest['redirects']['onHop'];
  onInterim?: PipelineRequest['network']['onInterim'];
}

/** None names a version, since a response that varies on them would be lost with each upgrade. */
const DEFAULT_HEADERS: HeaderList = [
  ['User-Agent', 'Cachescope'],
  ['Accept', '*/*'],
  ['Accept-Encoding', 'gzip, deflate, br, zstd'],
];

export function createRequest(
  input: string | URL,
  options: PipelineRequestOptions = {},
  defaults = new RequestDefaults(),
): PipelineRequest {
  const url = parseHttpUrl(input);
  const { body, type } = options.body == null ? {} : encodeBody(options.body);
  const given = toHeaderList(options.headers ?? []);
  const implied: HeaderList = [
    ...takeUserInfo(url),
    ...(type === undefined ? [] : [['Content-Type', type] as const]),
    ...(options.defaultHeaders === false ? [] : DEFAULT_HEADERS),
  ];
  const notes: string[] = [];
  return {
    method: checkedMethod(options.method ?? 'GET'),
    url,
    headers: [...given, ...implied.filter(([name]) => !hasHeader(given, name.toLowerCase()))],
    body,
    signal: options.signal,
    notes,
    note: (text) => void (notes.includes(text) || notes.push(text)),
    redirects: {
      follow: options.followRedirects ?? defaults.followRedirects,
      followAll: options.followAllRedirects ?? defaults.followAllRedirects,
      max: atLeast(0, 'maxRedirects', options.maxRedirects ?? defaults.maxRedirects),
      statuses: options.redirectCodes ?? defaults.redirectCodes,
      forwardSecrets: options.forwardAuthorizationHeaders ?? defaults.forwardAuthorizationHeaders,
      onHop: options.onHop,
    },
    auth: { isRedirected: options.redirected ?? false, cookieJar: options.cookieJar },
    cache: {
      mode: checkedMode(options.cacheMode ?? 'default'),
      ignoreEtag: options.ignoreEtag ?? defaults.ignoreEtag,
      optimisticConcurrencyMethods:
        options.optimisticConcurrencyMethods ?? defaults.optimisticConcurrencyMethods,
      aggressive: options.aggressive,
      maxAge: options.maxAge,
      cachePost: options.cachePost,
      offline: options.offline,
      rememberRedirects: options.rememberRedirects,
      onlyRedirects: options.onlyRedirects,
      onlyUnder: options.onlyUnder,
      ...checkedSessionOptions(options),
    },
    network: {
      timeoutMs: Math.min(atLeast(1, 'timeoutMs', options.timeoutMs ?? defaults.timeoutMs), MAX_TIMER_MS),
      deadlineMs: atLeast(1, 'deadlineMs', options.deadlineMs ?? defaults.deadlineMs),
      spentMs: 0,
      mayExpect: options.defaultHeaders !== false,
      retries: atLeast(0, 'retries', options.retries ?? defaults.retries),
      minimumSpacing: atLeast(0, 'minimumSpacing', options.minimumSpacing ?? 0),
      dispatcher: options.dispatcher,
      onInterim: options.onInterim,
    },
  };
}

function checkedSessionOptions({ identity, ignoreCookies, keepIf }: RequestCaching): RequestCaching {
  if (identity !== undefined && (typeof identity !== 'string' || identity === ''))
    throw invalidInput('identity must be a name, such as "shop-account".');
  if (ignoreCookies !== undefined && !Array.isArray(ignoreCookies))
    throw invalidInput('ignoreCookies must be a list of names, such as ["visitor"].');
  if (keepIf !== undefined && typeof keepIf !== 'function')
    throw invalidInput('keepIf must be a function, such as (page) => !page.text().includes("captcha").');
  return { identity, ignoreCookies, keepIf };
}

function checkedMode(mode: CacheMode): CacheMode {
  if (Object.hasOwn(CACHE_MODES, mode)) return mode;
  throw invalidInput(`"${mode}" is not a cache mode. Use one of: ${Object.keys(CACHE_MODES).join(', ')}.`);
}

function checkedMethod(method: string): string {
  if (!isToken(method))
    throw invalidInput(`${JSON.stringify(method)} is not an HTTP method. Use one word, such as GET.`);
  return method.toUpperCase();
}

export function toHeaderList(input: HeadersInput): HeaderList {
  const lines =
    Symbol.iterator in input
      ? [...input]
      : Object.entries(input).flatMap(([name, values = []]) => [values].flat().map((value) => [name, value]));
  return lines.map(([name = '', value = '']) =>
    checkedHeader(name, String(value).replace(/^[\t\n\r ]+|(?<![\t\n\r ])[\t\n\r ]+$/g, '')),
  );
}

function checkedHeader(name: string, value: string): Header {
  if (!isToken(name))
    throw invalidInput(`${JSON.stringify(name)} is not a header name. Use letters, digits and hyphens.`);
  if (/[^\t\x20-\x7e\x80-\xff]/.test(value)) {
    throw invalidInput(
      `The ${name} header has a line break, a control character or a character beyond Latin-1. Remove or percent-encode it.`,
    );
  }
  return [name, value];
}

/** Moves `user:password@` out of the URL, which is stored and shown, into a header, which is not. */
function takeUserInfo(url: URL): HeaderList {
  if (url.username === '' && url.password === '') return [];
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  url.username = '';
  url.password = '';
  return [['Authorization', `Basic ${btoa(bytes)}`]];
}
