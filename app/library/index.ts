export type { HttpEvent } from '../../main/client/events.ts';
export { HttpResponse, type StreamedResponse } from '../../main/client/http-response.ts';
export type { CookieJar, Heuristic, Page } from '../../main/client/messages.ts';
export type { HeadersInput, RequestOptions } from '../../main/client/request.ts';
export type { BodyInput } from '../../main/client/request-body.ts';
export type { PemSource } from '../../main/client/transport/pem.ts';
export { ProxyFailed } from '../../main/client/transport/proxy/proxy-failed.ts';
export type { ProxyOption } from '../../main/client/transport/proxy/routing.ts';
export { defaultCachePath } from '../../main/home.ts';
export { Http, type HttpOptions } from '../../main/settings/http.ts';
export type { KeyValueCache } from '../../main/store/key-value/cache.ts';
export { FileCache } from '../../main/store/key-value/file-cache.ts';
export type { CacheOption } from '../../main/store/open.ts';
export { CacheBase, type CacheBaseOptions, type GetOptions } from '../../main/www/cache-base.ts';
export {
  CachedFetcher,
  type CachedFetcherOptions,
  cachedFetcher,
  type FetchOptions,
} from '../../main/www/cached-fetcher.ts';
export { createDispatcher, createFetch } from '../../main/www/drop-ins.ts';
export { heuristics } from '../../main/www/heuristics.ts';
export { HttpStatusError } from '../../main/www/http-status-error.ts';
export type { PageOptions } from '../../main/www/page-request.ts';
export { getSession, Session, type SessionOptions } from '../../main/www/session.ts';
export { getSoapClient, type SoapClient, type SoapClientOptions } from '../../main/www/soap/client.ts';
export {
  CachedThrottledTransport,
  CachedTransport,
  type SoapCallOptions,
  type SoapTransportOptions,
  ThrottledTransport,
} from '../../main/www/soap/transports.ts';
export { getSessionSoup, getSoup, type SoupOptions } from '../../main/www/soup.ts';
export { strencode } from '../../main/www/strencode.ts';
export { getActualUrl, urlopen } from '../../main/www/urlopen.ts';
export { CachescopeError, type ErrorCode } from '../../shared/errors.ts';
export type { HeaderList } from '../../shared/headers.ts';
export {
  ConnectionFailed,
  FailedToDecompressContent,
  QuotaExceeded,
  RedirectLimit,
  RedirectMissingLocation,
  RelativeUri,
  RequestTimeout,
  ServerNotFound,
  TlsFailed,
  UnimplementedDigestAuthOption,
  UnimplementedHmacDigestAuthOption,
} from '../../shared/http-errors.ts';
export type { DiagnosisCode } from '../../shared/proxy/diagnoses.ts';
export type { ProxyInfo, ProxyType } from '../../shared/proxy/info.ts';
export type { CacheMode, CacheReason, CacheStatus, ReasonCode } from '../../shared/reasons.ts';
export type { Rule } from '../../shared/rules.ts';
export type { Throttle } from '../../shared/throttles.ts';
