import {
  firstHeader,
  type Header,
  type HeaderList,
  hasHeader,
  withHeader,
  withoutHeaders,
} from '../../../shared/headers.ts';
import type { ResponseWithOutcome } from '../../client/messages.ts';
import type { ResponseHead } from '../../client/transport/proxy/http-head.ts';
import { endToEndHeaders } from '../../policy/storability.ts';
import { cacheStatus } from './cache-status.ts';
import type { ProxyContext } from './context.ts';

/** For the heads that Node's server has no way to write: interim ones, and those of tunnels. */
export function headBytes({ status, statusText, headers }: ResponseHead): Buffer {
  const lines = headers.map(([name, value]) => `${name}: ${value}\r\n`).join('');
  return Buffer.from(`HTTP/1.1 ${status} ${reasonPhrase(statusText)}\r\n${lines}\r\n`, 'latin1');
}

/** A phrase may be empty (RFC 9112 §4), which is better than failing on one that cannot be written. */
export function reasonPhrase(statusText: string): string {
  return /[^\t\x20-\x7e\x80-\xff]/.test(statusText) ? '' : statusText;
}

export function passedOn(headers: HeaderList, httpVersion: string, { access }: ProxyContext): Header[] {
  return [...endToEndHeaders(headers), ['Via', `${httpVersion} ${access.pseudonym}`]];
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
