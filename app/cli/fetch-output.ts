import type { HttpResponse, StreamedResponse } from '../../main/client/http-response.ts';
import type { NearTwin } from '../../shared/contract/traffic.ts';
import { getHeader, type HeaderList } from '../../shared/headers.ts';
import { oneLine } from '../../shared/printable.ts';
import type { CacheReason } from '../../shared/reasons.ts';
import { maskHeaders, maskPassword, maskUrl } from '../../shared/secrets.ts';
import { twinSentences } from '../../shared/traffic.ts';
import { headerLines } from './entry-output.ts';

type Hop = HttpResponse | StreamedResponse;

export function hopsTo(last: Hop): Hop[] {
  return last.previous === undefined ? [last] : [...hopsTo(last.previous), last];
}

function headersOf({ rawHeaders }: Hop, reveal: boolean): HeaderList {
  return reveal ? rawHeaders : maskHeaders(rawHeaders);
}

export function headLines(response: Hop, reveal: boolean): string[] {
  const statusLine = oneLine(`HTTP/${response.version / 10} ${response.status} ${response.reason}`.trim());
  return [statusLine, ...headerLines(headersOf(response, reveal)), ''];
}

/** Each hop: where its response came from, and why. */
export function journeyLines(response: Hop, twins: Map<string, NearTwin>, reveal: boolean): string[] {
  const cite = (why: CacheReason | undefined): string[] => (why ? [`${why.text} [${why.rule}]`] : []);
  return hopsTo(response).flatMap(({ status, url, cache, cacheReason, storage }) => {
    const twin = cache === 'miss' ? twins.get(url) : undefined;
    const isCause = twin?.differences.length && cacheReason.code === 'not-cached';
    const sentences = [
      ...(isCause ? [] : cite(cacheReason)),
      ...(twin ? twinSentences(twin) : []),
      ...cite(storage),
    ];
    return [
      `${status} ${cache}  ${reveal ? maskPassword(url) : maskUrl(url)}`,
      ...sentences.map((sentence) => `    ${sentence}`),
    ].map(oneLine);
  });
}

function notesOf(response: Hop): string[] {
  return [...new Set(hopsTo(response).flatMap(({ notes }) => notes))];
}

export function noteLines(response: Hop): string[] {
  return notesOf(response).map((note) => `cachescope: note: ${oneLine(note)}`);
}

export function staleLine({ cacheReason }: Hop): string {
  return `cachescope: note: This copy is stale. ${oneLine(cacheReason.text)}`;
}

export function responseJson(response: Hop, reveal: boolean): object {
  const hops = hopsTo(response);
  const shown = reveal ? maskPassword : maskUrl;
  const headers = headersOf(response, reveal);
  const names = headers.map(([name]) => name.toLowerCase());
  return {
    url: shown(response.url),
    status: response.status,
    cache: response.cache,
    reason: response.cacheReason,
    storage: response.storage ?? null,
    notes: notesOf(response),
    headers: Object.fromEntries(names.map((name) => [name, getHeader(headers, name)])),
    redirects: hops.slice(0, -1).map((hop, index) => ({
      from: shown(hop.url),
      to: shown((hops[index + 1] ?? response).url),
      status: hop.status,
      cache: hop.cache,
    })),
  };
}
