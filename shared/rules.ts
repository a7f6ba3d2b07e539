import { isHttp } from './urls.ts';

export const RULE_MODES = {
  http: 'Follow the HTTP caching rules.',
  aggressive: 'Keep responses for a set time, whatever their headers say.',
  never: 'Never store, and never answer from the cache.',
  default: 'Cache as the program asks, which is by the HTTP rules unless it is aggressive.',
} as const;

/** How the cache treats the URLs that match a pattern. */
export interface Rule {
  /** A whole URL, in which `*` stands for anything. The scheme may be left out, and so may the path, for a whole host. */
  pattern: string;
  mode: keyof typeof RULE_MODES;
  /** For `aggressive`, in seconds. */
  maxAge?: number;
  /** Query parameters that make no difference to the response. `utm_*` stands for all that start so. */
  ignoreParams?: string[];
  /** Cookies that make no difference to the response. `_ga*` stands for all that start so. */
  ignoreCookies?: string[];
  /** A page that has this text, in any letter case, is a bad one such as a captcha, and is not stored. */
  badText?: string;
}

/** The first rule that matches. */
export function ruleFor(rules: readonly Rule[], url: URL | string): Rule | undefined {
  const parsed = typeof url === 'string' ? URL.parse(url) : url;
  return parsed && isHttp(parsed)
    ? rules.find(({ pattern }) => matchesPattern(pattern.trim(), parsed))
    : undefined;
}

/** Host and path are matched apart, so that a `*` in the host cannot reach into another site's path. */
function matchesPattern(pattern: string, url: URL): boolean {
  const [, scheme = '*', host = '', path = ''] = /^(?:([a-z*]+):\/\/)?([^/?]*)([^#]*)/i.exec(pattern) ?? [];
  const [, name = '', port] = /^(.*?)(?::(\d+|\*))?$/.exec(host) ?? [];
  return (
    matchesGlob(scheme.toLowerCase(), url.protocol.slice(0, -1)) &&
    (name === '' || matchesGlob(URL.parse(`http://${name}`)?.hostname ?? name.toLowerCase(), url.hostname)) &&
    (port === undefined || matchesGlob(port, url.port || (url.protocol === 'https:' ? '443' : '80'))) &&
    (path === '' || matchesPath(path, url))
  );
}

/** A pattern without a query matches whatever query the URL has. */
function matchesPath(path: string, url: URL): boolean {
  const { pathname, search } = new URL(`http://host${path}`);
  return (
    matchesGlob(pathname + search, url.pathname + url.search) ||
    (search === '' && matchesGlob(pathname, url.pathname))
  );
}

/** Without backtracking, so that no pattern is slow. */
export function matchesGlob(glob: string, text: string): boolean {
  const [first = '', ...parts] = glob.split('*');
  const last = parts.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of parts) {
    const found = text.indexOf(part, position);
    if (found === -1) return false;
    position = found + part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

/** The URL without the named query parameters. The others keep their order and their spelling. */
export function withoutParams(url: URL, names: readonly string[]): string {
  if (url.search === '' || names.length === 0) return url.href;
  const isIgnored = (pair: string): boolean =>
    [...new URLSearchParams(pair).keys()].some((key) => names.some((name) => matchesGlob(name, key)));
  const query = url.search
    .slice(1)
    .split('&')
    .filter((pair) => !isIgnored(pair))
    .join('&');
  return `${url.origin}${url.pathname}${query && `?${query}`}`;
}
