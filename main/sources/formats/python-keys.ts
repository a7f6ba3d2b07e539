import { createHash } from 'node:crypto';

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
