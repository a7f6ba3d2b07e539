import { CachescopeError } from './errors.ts';
import { RelativeUri } from './http-errors.ts';
import { maskUrl } from './secrets.ts';

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** An absolute http or https URL, without its fragment, which no server sees. */
export function parseHttpUrl(input: string | URL): URL {
  const text = String(input).trim();
  const url = URL.parse(text);
  if (url !== null && isHttp(url)) {
    // Setting it parses the URL again.
    if (text.includes('#')) url.hash = '';
    return url;
  }
  const shown = JSON.stringify(maskUrl(text));
  const scheme = /^([a-z][a-z\d+.-]*):(?!\d)/i.exec(text)?.[1];
  if (scheme === undefined) {
    throw new RelativeUri(`${shown} is not an absolute URL. Start it with https:// or http://.`);
  }
  const remedy = /^https?$/i.test(scheme) ? 'Check its host and port.' : `Use http or https, not ${scheme}.`;
  throw new CachescopeError('INVALID_URL', `${shown} is not a valid HTTP URL. ${remedy}`);
}

/** Where a header such as Location points, without the fragment (RFC 3986 §5.2). */
export function resolveReference(reference: string | undefined, base: string | undefined): URL | undefined {
  if (reference === undefined) return undefined;
  // Header values are bytes. Servers that put raw UTF-8 there expect the same bytes back.
  const escaped = reference.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const url = URL.parse(escaped, base) ?? undefined;
  if (url !== undefined) url.hash = '';
  return url;
}

/** Without the dot that may end a fully qualified name. */
export function hostnameOf(url: URL): string {
  return url.hostname.replace(/\.$/, '');
}

/** The port of an http or https URL, even where it is the scheme's default. */
export function portOf({ port, protocol }: Pick<URL, 'port' | 'protocol'>): string {
  return port || (protocol === 'https:' ? '443' : '80');
}

/** The path and the query, as a request line has them. */
export function originForm(url: URL): string {
  return url.href.slice(url.origin.length);
}
