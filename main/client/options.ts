import type { OptionNames, OptionsSpec } from './option-names.ts';
import type { ClientOptions } from './pipeline.ts';
import type { RequestOptions } from './request.ts';
import { DEFAULT_NAMES } from './request-defaults.ts';

// The names that a client and a request know, by which a mistyped one is told.

export const CLIENT_NAMES: OptionNames<ClientOptions> = {
  ...DEFAULT_NAMES,
  cache: true,
  shared: true,
  maxDecodedBytes: true,
  debugLevel: true,
  onEvent: true,
  now: true,
  maxCacheBytes: true,
  maxEntryBytes: true,
  maxVersions: true,
  secretNames: true,
  throttles: true,
  sleep: true,
  defaultMaxAge: true,
  rememberRedirects: true,
  offline: true,
  rules: true,
  proxy: true,
  noProxy: true,
  proxyHeaders: true,
  fallbackToDirect: true,
  lookup: true,
  caCerts: true,
  extraCaCerts: true,
  verifyTls: true,
  minTlsVersion: true,
  maxTlsVersion: true,
  http2: true,
};

export const REQUEST_NAMES: OptionNames<RequestOptions> = {
  ...DEFAULT_NAMES,
  method: true,
  headers: true,
  body: true,
  signal: true,
  dispatcher: true,
  cookieJar: true,
  minimumSpacing: true,
  decompress: true,
  defaultHeaders: true,
  redirected: true,
  cacheMode: true,
  aggressive: true,
  maxAge: true,
  cachePost: true,
  offline: true,
  rememberRedirects: true,
  onlyRedirects: true,
  onlyUnder: true,
  identity: true,
  ignoreCookies: true,
  keepIf: true,
};

export const CLIENT_OPTIONS: OptionsSpec = {
  owner: 'new Http()',
  example: "new Http({ cache: 'cache.db' }), or new Http({ cache: new FileCache('.cache') }) for a folder",
  names: CLIENT_NAMES,
  elsewhere: { owner: 'each request', names: REQUEST_NAMES },
};

export const REQUEST_OPTIONS: OptionsSpec = {
  owner: 'A request',
  example: "http.request(url, { method: 'PUT', body, headers })",
  names: REQUEST_NAMES,
  elsewhere: CLIENT_OPTIONS,
};

/** The attributes of httplib2's client, which would otherwise be set to no effect. */
export const HTTPLIB2_ATTRIBUTES = [
  'follow_redirects',
  'follow_all_redirects',
  'force_exception_to_status_code',
  'forward_authorization_headers',
  'ignore_etag',
  'optimistic_concurrency_methods',
  'redirect_codes',
  'timeout',
];
