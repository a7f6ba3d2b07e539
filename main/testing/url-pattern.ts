/**
 * A whole URL or a path, where `*` stands for any text, with a method before it if that matters. The
 * query counts only if the pattern has one. A regular expression is tried on the whole URL.
 */
export type UrlPattern = string | RegExp;

export function matches(pattern: UrlPattern, method: string, href: string): boolean {
  // Unlike `test`, `search` keeps no state in a global expression.
  if (pattern instanceof RegExp) return href.search(pattern) >= 0;
  const [, wantedMethod = method, glob = ''] = /^(?:([A-Za-z-]+) +)?(.*)$/s.exec(pattern) ?? [];
  const { origin, pathname, search } = new URL(href);
  const subject = (glob.startsWith('/') ? '' : origin) + pathname + (glob.includes('?') ? search : '');
  return (
    wantedMethod.toUpperCase() === method &&
    [glob, normalized(glob, origin)].some((spelling) => globToRegExp(spelling).test(subject))
  );
}

/** Spelled as a request's URL is: percent-encoded, with a lower-case host and no default port. */
function normalized(glob: string, origin: string): string {
  if (glob.startsWith('/')) return new URL(origin + glob).href.slice(origin.length);
  return URL.canParse(glob) ? new URL(glob).href : glob;
}

function globToRegExp(glob: string): RegExp {
  const literals = glob.split('*').map((text) => text.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('.*')}$`);
}
