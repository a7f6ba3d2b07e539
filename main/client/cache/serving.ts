import { type HeaderList, hasHeader, withoutHeaders } from '../../../shared/headers.ts';
import { clientHas, notModifiedHeaders } from '../../policy/conditions.ts';
import type { CacheRequest } from '../../policy/model.ts';
import { heldRange, isSameRange, wantedRange } from '../../policy/ranges.ts';
import type { Body, Entry, Store } from '../../store/store.ts';
import { discard, EMPTY_BODY, mapStream } from '../body.ts';
import { contentCodings } from '../decoding/decoding.ts';
import type { NetworkResponse, ResponseHead } from '../messages.ts';

/** `entry` as `asked` wants it: whole, in part, or as a 304. Gives `undefined` if its body has gone. */
export async function responseFrom(
  store: Pick<Store, 'readBody'>,
  entry: Entry,
  headers: HeaderList,
  asked: CacheRequest,
): Promise<NetworkResponse | undefined> {
  const { status, statusText, httpVersion } = entry;
  if (!entry.isEdited && clientHas(asked.headers, entry)) return notModified({ httpVersion, headers });
  const body = asked.method === 'HEAD' ? EMPTY_BODY : await store.readBody(entry);
  if (body === undefined) return undefined;
  const whole = { status, statusText, httpVersion, headers, body };
  return asked.method === 'GET' && hasHeader(asked.headers, 'range')
    ? partOf(whole, entry, asked.headers)
    : whole;
}

export function notModified({
  httpVersion,
  headers,
}: Pick<ResponseHead, 'httpVersion' | 'headers'>): NetworkResponse {
  return {
    status: 304,
    statusText: 'Not Modified',
    httpVersion,
    headers: notModifiedHeaders(headers),
    body: EMPTY_BODY,
  };
}

function partOf(whole: NetworkResponse, entry: Entry, requestHeaders: HeaderList): NetworkResponse {
  // A part of a compressed body cannot be decoded, and a server may always send the whole (RFC 9110 §14.2).
  if (entry.status === 200 && contentCodings(entry.headers).length > 0) return whole;
  const held =
    entry.status === 200 ? { first: 0, total: entry.size } : entry.status === 206 && heldRange(entry);
  const wanted =
    held && !isSameRange(requestHeaders, entry) && wantedRange(requestHeaders, entry, held.total);
  if (!held || !wanted) return whole;
  if (wanted === 'unsatisfiable') {
    discard(whole.body);
    const headers: HeaderList = [['Content-Range', `bytes */${held.total}`]];
    return { ...whole, status: 416, statusText: 'Range Not Satisfiable', headers, body: EMPTY_BODY };
  }
  const start = wanted.first - held.first;
  const length = Math.min(wanted.last - wanted.first + 1, entry.size - start);
  const headers: HeaderList = [
    ...withoutHeaders(whole.headers, ['content-digest', 'content-length', 'content-md5', 'content-range']),
    ['Content-Range', `bytes ${wanted.first}-${wanted.first + length - 1}/${wanted.total}`],
    ['Content-Length', String(length)],
  ];
  return {
    ...whole,
    status: 206,
    statusText: 'Partial Content',
    headers,
    body: slice(whole.body, start, start + length),
  };
}

function slice(body: Body, start: number, end: number): Body {
  if (Buffer.isBuffer(body)) return body.subarray(start, end);
  return mapStream(body, async function* (chunks) {
    let offset = 0;
    for await (const chunk of chunks) {
      if (offset + chunk.length > start) yield chunk.subarray(Math.max(0, start - offset), end - offset);
      offset += chunk.length;
      if (offset >= end) return;
    }
  });
}
