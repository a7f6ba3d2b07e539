import type { Header, HeaderList } from '../../../../shared/headers.ts';
import { hasHeader } from '../../../../shared/headers.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { type Fields, fieldsOf, isFields, sizeOf, statusOf, textOf, timeOf } from '../json-fields.ts';

/** Playwright can put a body beside the HAR, named by its SHA-1. No other neighbour may be read. */
const SIDE_FILE = /^(?:[\w.-]+\/)?[\da-f]{40}(?:\.\w+)?$/;

export type Content =
  | { kind: 'text'; text: string; encoding: 'utf8' | 'base64' }
  | { kind: 'file'; name: string }
  | { kind: 'absent' };

export function contentOf(entry: Fields): Content {
  const content = fieldsOf(fieldsOf(entry.response).content);
  const text = textOf(content.text);
  const name = textOf(content._file);
  if (text !== undefined)
    return {
      kind: 'text',
      text,
      encoding: textOf(content.encoding)?.toLowerCase() === 'base64' ? 'base64' : 'utf8',
    };
  if (name !== undefined && SIDE_FILE.test(name)) return { kind: 'file', name };
  // An empty text with a size is a body that the browser had already let go.
  return content.text === '' && !sizeOf(content.size)
    ? { kind: 'text', text: '', encoding: 'utf8' }
    : { kind: 'absent' };
}

export function recordOf(ref: string, entry: Fields): ForeignRecord {
  const request = fieldsOf(entry.request);
  const response = fieldsOf(entry.response);
  const url = textOf(request.url);
  const status = statusOf(response.status);
  const requestedAt = timeOf(Date.parse(textOf(entry.startedDateTime) ?? ''));
  const durationMs = Math.max(0, timeOf(entry.time) ?? 0);
  return {
    ref,
    url,
    method: textOf(request.method),
    ...sentWith(request),
    status,
    statusText: textOf(response.statusText),
    httpVersion: versionOf(response.httpVersion),
    headers: responseHeadersOf(response),
    ...bodyFactsOf(entry),
    requestedAt,
    storedAt: requestedAt === undefined ? undefined : timeOf(requestedAt + durationMs),
    redirectsTo: status !== undefined && status >= 300 && status < 400 ? targetOf(response, url) : undefined,
    problem: url === undefined ? 'The entry has no request.url.' : bodyProblemOf(entry),
  };
}

/** A form may be given by its fields alone, and its type only beside them. */
function sentWith(request: Fields): Pick<ForeignRecord, 'requestHeaders' | 'requestBody'> {
  const { text, params, mimeType, encoding } = fieldsOf(request.postData);
  const headers = headersOf(request.headers);
  const fields = (Array.isArray(params) ? params : [])
    .filter(isFields)
    .map(({ name, value = '' }): [string, string] => [String(name), String(value)]);
  const sent = textOf(text) ?? textOf(String(new URLSearchParams(fields)));
  if (sent === undefined) return { requestHeaders: headers };
  const type = hasHeader(headers, 'content-type') ? undefined : textOf(mimeType);
  return {
    requestHeaders: type === undefined ? headers : [...headers, ['Content-Type', type]],
    requestBody: encoding === 'base64' ? sent : Buffer.from(sent).toString('base64'),
  };
}

/** Node's decoder passes over what is not base64, and would give other bytes without a word. */
function bodyProblemOf(entry: Fields): string | undefined {
  const { text, encoding } = fieldsOf(fieldsOf(entry.response).content);
  const named = textOf(encoding)?.toLowerCase();
  if (named === undefined || /^utf-?8$/.test(named) || textOf(text) === undefined) return undefined;
  if (named !== 'base64')
    return `Its body is in the encoding “${named.slice(0, 40)}”, which HAR does not define.`;
  return /[^\w+/=\s-]/.test(String(text)) ? 'Its body is said to be base64, and is not.' : undefined;
}

function bodyFactsOf(entry: Fields): Pick<ForeignRecord, 'bodyForm' | 'size'> {
  const content = contentOf(entry);
  if (content.kind === 'absent') return { bodyForm: 'absent' };
  if (content.kind === 'text')
    return {
      bodyForm: content.encoding === 'base64' ? 'decoded' : 'utf-8',
      size: Buffer.byteLength(content.text, content.encoding),
    };
  const { size } = fieldsOf(fieldsOf(entry.response).content);
  return { bodyForm: 'decoded', size: sizeOf(size) };
}

/** A browser records no headers for some responses from its memory, but it still records their type. */
function responseHeadersOf(response: Fields): HeaderList {
  const headers = headersOf(response.headers);
  const type = textOf(fieldsOf(response.content).mimeType);
  return headers.length === 0 && type?.includes('/') ? [['content-type', type]] : headers;
}

/** Leaves out HTTP/2's pseudo-headers, and parts the repeats that browsers join with line breaks. */
function headersOf(list: unknown): HeaderList {
  return (Array.isArray(list) ? list : []).filter(isFields).flatMap(({ name, value }): Header[] => {
    if (typeof name !== 'string' || name.startsWith(':')) return [];
    if (typeof value !== 'string' && typeof value !== 'number') return [];
    return String(value)
      .split(/\r?\n/)
      .map((line) => [name, line]);
  });
}

/** Writers spell it `HTTP/1.1`, `http/2.0` or `h3`, and some write `unknown`. */
function versionOf(value: unknown): string | undefined {
  return /^(?:http\/|h)(\d(?:\.\d)?)/i.exec(textOf(value) ?? '')?.[1]?.replace(/^([23])\.0$/, '$1');
}

function targetOf(response: Fields, base: string | undefined): string | undefined {
  const target = textOf(response.redirectURL);
  return target !== undefined && URL.canParse(target, base) ? new URL(target, base).href : undefined;
}
