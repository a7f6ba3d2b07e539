import { isUtf8 } from 'node:buffer';
import { firstHeader, type HeaderList, headerValues } from '../../../shared/headers.ts';
import { Content } from '../../content/content.ts';
import { viewPost } from '../../content/stored-post.ts';
import type { SourceEntry } from '../../sources/source.ts';
import { eachEntry } from '../each-entry.ts';
import { decodedBytes, receivedAtMs, urlOf } from '../reading.ts';
import { type ExportOptions, shownHeaders, shownUrl, type Writer, writeText } from './writer.ts';

interface Pair {
  name: string;
  value: string;
}

/** How HAR spells a size that is not known. */
const UNKNOWN = -1;

/** HAR 1.2, with an entry on each line, the oldest first. */
export const writeHar: Writer = (transfer, path, options) =>
  writeText(path, async (append) => {
    const creator = JSON.stringify({ name: 'Cachescope', version: options.version });
    await append(`{"log":{"version":"1.2","creator":${creator},"entries":[`);
    let separator = '\n';
    const report = await eachEntry({ ...transfer, ids: transfer.ids.toReversed() }, async (entry) => {
      await append(separator + JSON.stringify(await harEntry(entry, options)));
      separator = ',\n';
    });
    await append('\n]}}\n');
    return report;
  });

async function harEntry(entry: SourceEntry, options: ExportOptions): Promise<object> {
  const endMs = receivedAtMs(entry);
  const startMs = Math.min(entry.response?.requestTimeMs ?? endMs, endMs);
  return {
    startedDateTime: new Date(startMs).toJSON() ?? new Date(0).toJSON(),
    time: endMs - startMs,
    request: await harRequest(entry, options.reveal),
    response: await harResponse(entry, options),
    cache: {},
    timings: { send: 0, wait: endMs - startMs, receive: 0 },
  };
}

async function harRequest(entry: SourceEntry, reveal: boolean): Promise<object> {
  const url = new URL(shownUrl(urlOf(entry).href, reveal));
  const headers = shownHeaders(entry.known.requestHeaders ?? [], reveal);
  const sent = await viewPost(entry.known, reveal);
  return {
    method: entry.row.method ?? 'GET',
    url: url.href,
    httpVersion: versionOf(entry),
    cookies: headerValues(headers, 'cookie').flatMap((line) => line.split(';').flatMap(cookie)),
    headers: pairs(headers),
    queryString: pairs([...url.searchParams]),
    postData: sent && {
      mimeType: firstHeader(headers, 'content-type') ?? '',
      ...sent.whole,
    },
    headersSize: UNKNOWN,
    bodySize: sent?.post.size ?? UNKNOWN,
  };
}

async function harResponse(entry: SourceEntry, { reveal, maxDecodedBytes }: ExportOptions): Promise<object> {
  const { known, row, contentType, hasBody } = entry;
  const headers = shownHeaders(known.headers ?? [], reveal);
  const content = new Content(await decodedBytes(entry, maxDecodedBytes), contentType ?? undefined);
  return {
    status: known.status ?? 0,
    statusText: known.statusText ?? '',
    httpVersion: versionOf(entry),
    cookies: headerValues(headers, 'set-cookie').flatMap((line) => cookie(line.replace(/;.*/s, ''))),
    headers: pairs(headers),
    content: { size: content.bytes.length, mimeType: contentType ?? '', ...(hasBody && textOf(content)) },
    redirectURL: shownUrl(row.redirectsTo ?? '', reveal),
    headersSize: UNKNOWN,
    bodySize: row.size ?? UNKNOWN,
    comment: known.status === undefined ? 'The cache does not record the status.' : undefined,
  };
}

/** Text only where a reader gets the same bytes and the same characters back. */
function textOf(content: Content): { text: string; encoding?: 'base64' } {
  const { bytes, charset } = content;
  const isPlain =
    bytes.length === 0 || (charset !== null && isUtf8(bytes) && content.text === bytes.toString());
  return isPlain ? { text: content.text } : { text: bytes.toString('base64'), encoding: 'base64' };
}

function versionOf({ known: { httpVersion } }: SourceEntry): string {
  return httpVersion ? httpVersion.replace(/^(?=\d)/, 'HTTP/') : '';
}

function pairs(list: HeaderList): Pair[] {
  return list.map(([name, value]) => ({ name, value }));
}

function cookie(text: string): Pair[] {
  const at = text.indexOf('=');
  return at < 0 ? [] : [{ name: text.slice(0, at).trim(), value: text.slice(at + 1).trim() }];
}
