import { createHash } from 'node:crypto';
import type { Header, HeaderList } from '../../../shared/headers.ts';
import { fieldsOf, itemsOf, PickleObject, type PickleValue, textOf } from '../pickle/values.ts';
import { damaged } from './file-record.ts';

/**
 * The hashes under which httplib2 or CacheControl could have filed `url`. Both lower-case the scheme and
 * the host and drop the fragment and an empty query. How much was escaped before depends on the caller.
 */
export function keyHashes(url: string, algorithm: 'md5' | 'sha224'): string[] {
  const spellings = [url, escapeRuns(url, /[^\0-\x7f]+/g), requote(url)];
  if (URL.canParse(url)) spellings.push(new URL(url).href, requote(new URL(url).href));
  const keys = new Set(spellings.flatMap((spelling) => keyOf(spelling) ?? []));
  return [...keys].map((key) => createHash(algorithm).update(key).digest('hex'));
}

function keyOf(url: string): string | undefined {
  const [, origin, path, query] = /^([^:/?#]+:\/\/[^/?#]+)([^?#]*)(?:\?([^#]*))?/.exec(url) ?? [];
  return origin && `${origin.toLowerCase()}${path || '/'}${query ? `?${query}` : ''}`;
}

/** As the requests library spells a URL: unreserved characters bare, and illegal ones escaped. */
function requote(url: string): string {
  const unescaped = url.replace(/%[\da-f]{2}/gi, (escaped) => {
    const character = String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escaped.toUpperCase();
  });
  return escapeRuns(unescaped, /[^\w.~!#$%&'()*+,/:;=?@-]+/g);
}

function escapeRuns(text: string, runs: RegExp): string {
  return text.replace(runs, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** A pickle can repeat one long value for two bytes a time, so its size does not bound its headers. */
const MAX_HEADER_CHARACTERS = 1024 * 1024;

/** The headers in a dict, a CaseInsensitiveDict of requests, or an HTTPMessage of Python 3. */
export function pickledHeaders(value: PickleValue | undefined): HeaderList {
  const headers: Header[] = [];
  let characters = 0;
  for (const pair of pairsIn(value)) {
    const [name, text] = [textOf(pair[0]), textOf(pair[1])];
    if (name === undefined || text === undefined) continue;
    characters += name.length + text.length;
    if (characters > MAX_HEADER_CHARACTERS) throw damaged('Its headers are larger than the limit of 1 MB.');
    headers.push([name, text]);
  }
  return headers;
}

function pairsIn(value: PickleValue | undefined): PickleValue[][] {
  const fields = fieldsOf(value);
  if (!(value instanceof PickleObject) || value.entries) return [...fields];
  return [...fieldsOf(fields.get('_store')).values(), ...itemsOf(fields.get('_headers'))].map(itemsOf);
}

const HTTP_VERSIONS = new Map<unknown, string>([
  [9, '0.9'],
  [10, '1.0'],
  [11, '1.1'],
  [20, '2'],
]);

/** Python's HTTP clients record the version as a whole number. */
export function httpVersionOf(version: unknown): string | undefined {
  return HTTP_VERSIONS.get(version);
}
