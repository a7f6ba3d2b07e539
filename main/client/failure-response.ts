import type { CachescopeError, ErrorCode } from '../../shared/errors.ts';
import { firstHeader } from '../../shared/headers.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { resolveReference } from '../../shared/urls.ts';
import { isRedirect } from '../policy/statuses.ts';
import type { PipelineResponse } from './response.ts';

const SERVER_ERROR = { status: 500, statusText: 'Internal Server Error' };
const BAD_REQUEST = { status: 400, statusText: 'Bad Request' };

const STATUSES: Partial<Record<ErrorCode, typeof BAD_REQUEST>> = {
  TIMEOUT: { status: 408, statusText: 'Request Timeout' },
  REDIRECT_LIMIT: SERVER_ERROR,
  REDIRECT_MISSING_LOCATION: SERVER_ERROR,
  FAILED_TO_DECOMPRESS: SERVER_ERROR,
  BODY_TOO_LARGE: SERVER_ERROR,
};

/** `error` as a response whose body is its message. `last` is the last real response before it, if any. */
export function failureResponse(
  error: CachescopeError,
  asked: { method: string; url: string },
  last: PipelineResponse | undefined,
): PipelineResponse & { body: Buffer } {
  const previous = last && isRedirect(last.status) ? last : last?.previous;
  const target = previous && resolveReference(firstHeader(previous.headers, 'location'), previous.url);
  return {
    ...(STATUSES[error.code] ?? BAD_REQUEST),
    httpVersion: '1.1',
    headers: [['Content-Type', 'text/plain; charset=utf-8']],
    body: Buffer.from(error.message),
    outcome: { status: 'bypass', reason: { code: 'failed', cause: error.message } },
    method: asked.method,
    url: target?.href ?? last?.url ?? maskUrl(asked.url),
    ms: 0,
    notes: last?.notes ?? [],
    previous,
    error,
  };
}
