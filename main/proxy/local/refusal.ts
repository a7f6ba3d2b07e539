import { STATUS_CODES } from 'node:http';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import type { ResponseHead } from '../../client/messages.ts';
import { CACHE_NAME } from './cache-status.ts';

/** A request that the proxy will not carry, with the status that says so. */
export class RequestRefused extends CachescopeError {
  readonly status: number;
  readonly headers: HeaderList;

  constructor(status: number, message: string, headers: HeaderList = []) {
    super('INVALID_INPUT', message);
    this.status = status;
    this.headers = headers;
  }
}

const STATUS_BY_CODE: Record<string, number> = {
  INVALID_URL: 400,
  RELATIVE_URI: 400,
  QUOTA_EXCEEDED: 429,
  OFFLINE: 504,
  TIMEOUT: 504,
};

export function plainText(message: string): { headers: HeaderList; body: Buffer } {
  const body = Buffer.from(`Cachescope: ${message}\n`);
  const headers: HeaderList = [
    ['Content-Type', 'text/plain; charset=utf-8'],
    ['Content-Length', String(body.length)],
    ['X-Content-Type-Options', 'nosniff'],
    ['Cache-Control', 'no-store'],
  ];
  return { headers, body };
}

/** The proxy's own response to a request that it could not carry. */
export function errorResponse(error: unknown): Omit<ResponseHead, 'httpVersion'> & { body: Buffer } {
  const code = codeOf(error) ?? 'INTERNAL';
  const isRefusal = error instanceof RequestRefused;
  const status = isRefusal ? error.status : (STATUS_BY_CODE[code] ?? 502);
  const text = plainText(messageOf(error));
  const headers: HeaderList = [
    ...text.headers,
    ['Cache-Status', `${CACHE_NAME}; detail=${isRefusal ? 'refused' : code}`],
    ...(isRefusal ? error.headers : []),
  ];
  return { status, statusText: STATUS_CODES[status] ?? '', headers, body: text.body };
}
