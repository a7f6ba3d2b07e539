import type { Dispatcher } from 'undici';
import { CachescopeError } from '../../shared/errors.ts';
import { type Header, type HeaderList, hasHeader, isToken } from '../../shared/headers.ts';
import { CACHE_MODES, type CacheMode } from '../../shared/reasons.ts';
import { parseHttpUrl } from '../../shared/urls.ts';
import type { Body } from '../store/store.ts';
import { atLeast, type Behaviour, behaviourOf } from './behaviour.ts';
import type { RequestCaching } from './cache/treatment.ts';
import type { CookieJar } from './cookies.ts';
import { type BodyInput, type EncodedBody, encodeBody } from './request-body.ts';
import type { PipelineResponse } from './response.ts';

export type HeadersInput =
  Iterable<readonly string[]> | Record<string, string | readonly string[] | undefined>;

export interface RequestOptions extends Partial<Behaviour>, RequestCaching {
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
  /** With `false`, User-Agent, Accept and Accept-Encoding are not added. @default true */
  defaultHeaders?: boolean;
}

/** A request with everything checked and filled in, as the stages of the pipeline pass it on. */
export interface PipelineRequest extends Behaviour {
  method: string;
  url: URL;
  headers: HeaderList;
  body: Body | undefined;
  cacheMode: CacheMode;
  signal: AbortSignal | undefined;
  dispatcher: RequestOptions['dispatcher'];
  caching: RequestCaching;
  cookieJar: CookieJar | undefined;
  minimumSpacing: number;
  /** Whether it repeats the request of a stored entry. */
  isReplay: boolean;
  /** Whether a redirect has left the host that the caller asked for. */
  isRedirected: boolean;
  /** Stands for the credentials that answer challenges: those sent if `isLoggedIn`, else those held ready. */
  login: string | undefined;
  isLoggedIn: boolean;
  /** What the caller should know about how the request went. Every hop adds to the one list. */
  notes: readonly string[];
  note(text: string): void;
  /** Called with each 1xx response. None is ever stored. */
  onInterim: ((status: number, statusText: string, headers: HeaderList) => void) | undefined;
  /** Called with each response, redirects included, once its headers are there. */
  onHop: ((response: PipelineResponse) => void) | undefined;
}

interface CreateOptions
  extends Omit<RequestOptions, 'body'>,
    Partial<Pick<PipelineRequest, 'onHop' | 'onInterim'>> {
  body?: RequestOptions['body'] | EncodedBody;
}

/** None names a version, since a response that varies on them would be lost with each upgrade. */
const DEFAULT_HEADERS: HeaderList = [
  ['User-Agent', 'Cachescope'],
  ['Accept', '*/*'],
  ['Accept-Encoding', 'gzip, deflate, br, zstd'],
];

export function createRequest(
  input: string | URL,
  options: CreateOptions = {},
  base?: Behaviour,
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
    ...behaviourOf(options, base),
    method: checkedMethod(options.method ?? 'GET'),
    url,
    headers: [...given, ...implied.filter(([name]) => !hasHeader(given, name.toLowerCase()))],
    body,
    cacheMode: checkedMode(options.cacheMode ?? 'default'),
    signal: options.signal,
    dispatcher: options.dispatcher,
    caching: options,
    cookieJar: options.cookieJar,
    minimumSpacing: atLeast(0, 'minimumSpacing', options.minimumSpacing ?? 0),
    isReplay: false,
    isRedirected: false,
    login: undefined,
    isLoggedIn: false,
    notes,
    note: (text) => void (notes.includes(text) || notes.push(text)),
    onInterim: options.onInterim,
    onHop: options.onHop,
  };
}

function checkedMode(mode: CacheMode): CacheMode {
  if (Object.hasOwn(CACHE_MODES, mode)) return mode;
  throw invalid(`"${mode}" is not a cache mode. Use one of: ${Object.keys(CACHE_MODES).join(', ')}.`);
}

function checkedMethod(method: string): string {
  if (!isToken(method))
    throw invalid(`${JSON.stringify(method)} is not an HTTP method. Use one word, such as GET.`);
  return method.toUpperCase();
}

export function toHeaderList(input: HeadersInput): HeaderList {
  const lines =
    Symbol.iterator in input
      ? [...input]
      : Object.entries(input).flatMap(([name, values = []]) => [values].flat().map((value) => [name, value]));
  return lines.map(([name = '', value = '']) => checkedHeader(name, String(value).trim()));
}

function checkedHeader(name: string, value: string): Header {
  if (!isToken(name))
    throw invalid(`${JSON.stringify(name)} is not a header name. Use letters, digits and hyphens.`);
  if (/[^\t\x20-\x7e\x80-\xff]/.test(value)) {
    throw invalid(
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

function invalid(message: string): CachescopeError {
  return new CachescopeError('INVALID_INPUT', message);
}
