import { CachescopeError } from '../../shared/errors.ts';
import { type Header, type HeaderList, hasHeader, isToken } from '../../shared/headers.ts';
import { CACHE_MODES, type CacheMode } from '../../shared/reasons.ts';
import { parseHttpUrl } from '../../shared/urls.ts';
import type { Body } from '../store/store.ts';
import type { PipelineResponse } from './response.ts';

export type HeadersInput =
  Iterable<readonly string[]> | Record<string, string | readonly string[] | undefined>;

export interface RequestOptions {
  /** @default 'GET' */
  method?: string;
  headers?: HeadersInput;
  body?: string | Uint8Array;
  /** @default 'default' */
  cacheMode?: CacheMode;
  signal?: AbortSignal;
  /** How long the server may be silent, while connecting or between bytes. @default 30000 */
  timeoutMs?: number;
  /** Follow the redirects that end in a GET or a HEAD. @default true */
  followRedirects?: boolean;
  /** @default 5 */
  maxRedirects?: number;
}

/** A request with everything checked and filled in, as the stages of the pipeline pass it on. */
export interface PipelineRequest {
  method: string;
  url: URL;
  headers: HeaderList;
  body: Body | undefined;
  cacheMode: CacheMode;
  signal: AbortSignal | undefined;
  timeoutMs: number;
  followRedirects: boolean;
  maxRedirects: number;
  /** Called with each response, redirects included, once its headers are there. */
  onHop: ((response: PipelineResponse) => void) | undefined;
}

/** None names a version, since a response that varies on them would be lost with each upgrade. */
export const DEFAULT_HEADERS: HeaderList = [
  ['User-Agent', 'Cachescope'],
  ['Accept', '*/*'],
  ['Accept-Encoding', 'gzip, deflate, br, zstd'],
];

export function createRequest(
  input: string | URL,
  options: RequestOptions & Partial<Pick<PipelineRequest, 'onHop'>> = {},
): PipelineRequest {
  const { cacheMode = 'default', timeoutMs = 30_000, followRedirects = true, maxRedirects = 5 } = options;
  if (!Object.hasOwn(CACHE_MODES, cacheMode)) {
    throw invalid(`"${cacheMode}" is not a cache mode. Use one of: ${Object.keys(CACHE_MODES).join(', ')}.`);
  }
  const url = parseHttpUrl(input);
  const given = toHeaderList(options.headers ?? []);
  const implied = [...takeUserInfo(url), ...DEFAULT_HEADERS].filter(
    ([name]) => !hasHeader(given, name.toLowerCase()),
  );
  return {
    method: checkedMethod(options.method ?? 'GET'),
    url,
    headers: [...given, ...implied],
    body: options.body === undefined ? undefined : Buffer.from(options.body),
    cacheMode,
    signal: options.signal,
    timeoutMs,
    followRedirects,
    maxRedirects,
    onHop: options.onHop,
  };
}

function checkedMethod(method: string): string {
  if (!isToken(method))
    throw invalid(`${JSON.stringify(method)} is not an HTTP method. Use one word, such as GET.`);
  return method.toUpperCase();
}

function toHeaderList(input: HeadersInput): HeaderList {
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
