import { codeOf } from '../../shared/errors.ts';
import { firstHeader, type HeaderList, isToken, withHeader, withoutHeaders } from '../../shared/headers.ts';
import { isHttp } from '../../shared/urls.ts';
import { decodeBody } from '../client/decoding/decoding.ts';
import { parseHttpDate } from '../policy/http-date.ts';
import { endToEndHeaders } from '../policy/storability.ts';
import type { SourceEntry } from '../sources/source.ts';
import { NO_TIME_MS } from '../store/catalog/query.ts';
import { SkippedEntry } from './each-entry.ts';

// What a transfer needs of an entry. Where that is missing or unreadable, the entry is skipped.

export function checkSound({ row }: SourceEntry): void {
  if (row.problem !== null) throw new SkippedEntry('It is damaged.');
}

export function urlOf(entry: SourceEntry): URL {
  checkSound(entry);
  if (entry.row.url === null) throw new SkippedEntry('The cache does not record its URL.');
  const url = URL.parse(entry.row.url);
  if (url === null || !isHttp(url)) throw new SkippedEntry('Its URL is not http or https.');
  url.hash = '';
  return url;
}

/** A body that was kept without a status is a success, and such a redirect promises nothing. */
export function statusOf({ known, row }: SourceEntry): number {
  const isOnlyRequest = known.status === undefined && known.requestHeaders !== undefined;
  const status = known.status ?? (row.redirectsTo === null ? 200 : 302);
  if (status === 304) throw new SkippedEntry('It is a 304, which only confirms another response.');
  if (isOnlyRequest || status < 200 || status > 999)
    throw new SkippedEntry('The request got no final response.');
  return status;
}

export function checkHasBody({ hasBody, known, row }: SourceEntry): void {
  const needsNone =
    row.redirectsTo !== null ||
    known.status === 204 ||
    firstHeader(known.headers ?? [], 'content-length') === '0';
  if (!hasBody && !needsNone) throw new SkippedEntry('Its body was not recorded.');
}

export function receivedAtMs({ row, known }: SourceEntry): number {
  return row.storedAt ?? parseHttpDate(firstHeader(known.headers ?? [], 'date'), Date.now()) ?? NO_TIME_MS;
}

/** Lines that HTTP/1.1 can carry. Captures have pseudo-headers, joined lines, and text in place of bytes. */
export function wireHeaders(headers: HeaderList = []): HeaderList {
  const asBytes = (text: string): string =>
    /[\u0100-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text;
  return endToEndHeaders(headers)
    .filter(([name]) => isToken(name))
    .flatMap(([name, value]) =>
      value.split(/[\r\n]+/).map((line) => [name, asBytes(line).replace(/[^\t -~\x80-\xff]/g, ' ')] as const),
    );
}

/** The response's headers, made true of a body that has `codings` on it and whose length is not yet known. */
export function headersFor(entry: SourceEntry, codings: readonly string[]): HeaderList {
  const { known, contentType, row } = entry;
  let headers = withoutHeaders(known.headers ?? [], ['content-encoding', 'content-length']);
  if (codings.length > 0) headers = withHeader(headers, 'Content-Encoding', codings.join(', '));
  if (contentType && contentType !== firstHeader(headers, 'content-type'))
    headers = withHeader(headers, 'Content-Type', contentType);
  if (row.redirectsTo !== null && firstHeader(headers, 'location') === undefined)
    headers = withHeader(headers, 'Location', row.redirectsTo);
  return wireHeaders(headers);
}

/** The body as stored, or without its codings if there is a limit to decode it by. */
export async function* chunksOf(entry: SourceEntry, maxDecodedBytes?: number): AsyncGenerator<Buffer> {
  if (!entry.hasBody) return;
  try {
    const codings = maxDecodedBytes === undefined ? [] : entry.codings;
    const body = decodeBody(await entry.readBody(), codings, maxDecodedBytes);
    yield* Buffer.isBuffer(body) ? [body] : body;
  } catch (cause) {
    throw codeOf(cause) === 'BODY_TOO_LARGE'
      ? tooLarge()
      : new SkippedEntry('Its body cannot be read.', { cause });
  }
}

export async function decodedBytes(entry: SourceEntry, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunksOf(entry, maxBytes)) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

function tooLarge(): SkippedEntry {
  return new SkippedEntry('Its body is larger than the setting MAX_DECODED_BYTES.');
}
