export { Http, type HttpOptions } from '../../main/client/http.ts';
export type { HttpResponse, StreamedResponse } from '../../main/client/http-response.ts';
export type { RequestOptions } from '../../main/client/request.ts';
export { defaultCachePath } from '../../main/home.ts';
export { CachescopeError, type ErrorCode } from '../../shared/errors.ts';
export type { CacheMode, CacheStatus } from '../../shared/reasons.ts';
