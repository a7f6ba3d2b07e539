import { isIPv6 } from 'node:net';
import { CachescopeError } from '../../../shared/errors.ts';
import { hostAndPort } from '../../../shared/proxy/info.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { RequestRefused } from './refusal.ts';

/** Turns the target of a request line (RFC 9112 §3.2) into the URL to fetch, or throws a Refusal. */
export type TargetResolver = (target: string) => string;

const ABSOLUTE_FORM = /^https?:\/\//i;

export function resolveForward(target: string): string {
  if (ABSOLUTE_FORM.test(target)) return target;
  throw new RequestRefused(
    400,
    'This is a forward proxy for http and https URLs. Name it as your program’s proxy, or start it with --origin as a reverse proxy.',
  );
}

/** For a request within a tunnel to `origin`. */
export function resolveTunnelled(origin: string, target: string): string {
  return target.startsWith('/') ? origin + target : resolveForward(target);
}

export function reverseResolver(origin: string): TargetResolver {
  const url = parseHttpUrl(origin);
  if (url.href.includes('?')) {
    throw new CachescopeError('INVALID_INPUT', 'An origin cannot have a query. Remove the part from "?" on.');
  }
  const root = url.origin;
  const prefix = url.pathname.replace(/\/$/, '');
  const base = url.href.replace(/\/$/, '');
  return (target) => {
    // Joined as text, since `//host` would leave the origin if it were resolved as a reference.
    if (target.startsWith('/')) {
      // Dot segments are removed first, or they could climb out of the prefix.
      return base + (prefix === '' ? target : new URL(root + target).href.slice(root.length));
    }
    const href = URL.parse(target)?.href;
    if (href?.startsWith(`${root}${prefix}/`)) return base + href.slice(root.length + prefix.length);
    throw new RequestRefused(403, `This is a reverse proxy for ${root}${prefix} alone. Ask it for a path.`);
  };
}

/** The `host:port` of a CONNECT as an https URL, by which its route is chosen. */
export function tunnelUrl(target: string): URL {
  const [, host = '', port] = /^([^/\\?#@]+):(\d+)$/.exec(target) ?? [];
  // Python 3.11's urllib and OpenSSL 3.0 leave out the brackets of an IPv6 address.
  const authority = isIPv6(host) ? hostAndPort({ host, port: Number(port) }) : target;
  const url = host === '' ? null : URL.parse(`https://${authority}`);
  if (url !== null && url.port !== '0') return url;
  throw new RequestRefused(400, 'CONNECT takes a host and a port, such as example.org:443.');
}
