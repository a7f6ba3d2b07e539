import type { HeaderList } from '../../shared/headers.ts';
import type { CacheStatus, Statement } from '../../shared/reasons.ts';
import { maskHeaders, maskUrl } from '../../shared/secrets.ts';
import { headerLines } from './entry-output.ts';
import { oneLine } from './terminal.ts';

/** What is shown of a response, final or not. */
interface Hop {
  url: string;
  status: number;
  reason: string;
  version: string;
  headers: Headers;
  cache: CacheStatus;
  cacheReason: Statement;
  storage?: Statement;
  previous?: Hop;
}

function hopsTo(last: Hop): Hop[] {
  return last.previous === undefined ? [last] : [...hopsTo(last.previous), last];
}

function headersOf({ headers }: Hop, reveal: boolean): HeaderList {
  return reveal ? [...headers] : maskHeaders([...headers]);
}

export function headLines(response: Hop, reveal: boolean): string[] {
  const statusLine = oneLine(`HTTP/${response.version} ${response.status} ${response.reason}`.trim());
  return [statusLine, ...headerLines(headersOf(response, reveal)), ''];
}

/** Each hop: where its response came from, and why. */
export function journeyLines(response: Hop): string[] {
  return hopsTo(response).flatMap(({ status, url, cache, cacheReason, storage }) => [
    oneLine(`${status} ${cache}  ${maskUrl(url)}`),
    ...[cacheReason, storage].flatMap((why) => (why ? oneLine(`    ${why.text} [${why.rule}]`) : [])),
  ]);
}

export function responseJson(response: Hop, reveal: boolean): object {
  const hops = hopsTo(response);
  const headers = new Map<string, string>();
  for (const [name, value] of headersOf(response, reveal)) {
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return {
    url: maskUrl(response.url),
    status: response.status,
    cache: response.cache,
    reason: response.cacheReason,
    storage: response.storage ?? null,
    headers: Object.fromEntries(headers),
    redirects: hops.slice(0, -1).map((hop, index) => ({
      from: maskUrl(hop.url),
      to: maskUrl((hops[index + 1] ?? response).url),
      status: hop.status,
      cache: hop.cache,
    })),
  };
}
