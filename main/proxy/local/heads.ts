import {
  firstHeader,
  type Header,
  type HeaderList,
  hasHeader,
  isToken,
  withHeader,
  withoutControls,
  withoutHeaders,
} from '../../../shared/headers.ts';
import type { ResponseHead, ResponseWithOutcome } from '../../client/messages.ts';
import { formatHead } from '../../client/transport/http1/head.ts';
import { endToEndHeaders } from '../../policy/storability.ts';
import { cacheStatus } from './cache-status.ts';
import type { ProxyContext } from './context.ts';

/** For the heads that Node's server has no way to write: interim ones, and those of tunnels. */
export function headBytes({ status, statusText, headers }: Omit<ResponseHead, 'httpVersion'>): Buffer {
  return Buffer.from(formatHead(`HTTP/1.1 ${status} ${withoutControls(statusText)}`, headers), 'latin1');
}

/** Only well-formed lines are passed on, whatever the origin sent or an import brought. */
export function passedOn(headers: HeaderList, httpVersion: string, { access }: ProxyContext): Header[] {
  const passed: Header[] = [];
  for (const [name, value] of endToEndHeaders(headers))
    if (isToken(name)) passed.push([name, withoutControls(value)]);
  passed.push(['Via', `${httpVersion} ${access.pseudonym}`]);
  return passed;
}

/** The headers that the client gets with a response of the pipeline. */
export function clientHeaders(
  response: ResponseWithOutcome,
  hasBody: boolean,
  context: ProxyContext,
): HeaderList {
  const nowMs = context.now();
  const headers = passedOn(response.headers, response.httpVersion, context);
  if (!hasHeader(headers, 'date')) {
    // RFC 9110 §6.6.1: the time at which it was received.
    headers.push(['Date', new Date(response.outcome.entry?.responseTimeMs ?? nowMs).toUTCString()]);
  }
  headers.push(['Cache-Status', cacheStatus(response, context.scope, nowMs)]);
  return framed(
    hasHeader(headers, 'trailer') ? withoutHeaders(headers, ['trailer']) : headers,
    response,
    hasBody,
  );
}

function framed(headers: HeaderList, { status, body }: ResponseWithOutcome, hasBody: boolean): HeaderList {
  if (status === 204) return withoutHeaders(headers, ['content-length']);
  const declared = firstHeader(headers, 'content-length');
  const length = hasBody && Buffer.isBuffer(body) ? String(body.length) : declared;
  // Node garbles the bytes of a file name that comes after Content-Length.
  const mustComeLast = /[\x80-\xff]/.test(firstHeader(headers, 'content-disposition') ?? '');
  const isRight = length === declared && !mustComeLast;
  return length === undefined || isRight ? headers : withHeader(headers, 'Content-Length', length);
}
