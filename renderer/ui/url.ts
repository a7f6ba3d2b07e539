/** Spells out control and direction characters, which could make a URL read as another. */
export function visibleUrl(url: string): string {
  return url.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (character) => encodeURIComponent(character));
}

/** Cuts a URL up for display. One that is malformed is all path. */
export function splitUrl(url: string): { scheme: string; host: string; path: string } {
  const [origin = '', scheme = '', host = ''] = /^([a-z][a-z\d+.-]*:\/\/)([^/?#]*)/i.exec(url) ?? [];
  return { scheme, host, path: url.slice(origin.length) };
}

/** Adds the scheme that people leave out when they type an address. */
export function completeUrl(typed: string): string {
  const url = typed.trim();
  if (url === '' || /^(\/|[a-z][a-z\d+.-]*:\/\/)/i.test(url)) return url;
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])([:/?#]|$)/i.test(url);
  return `${isLoopback ? 'http' : 'https'}://${url}`;
}

/** Whether a cache's location is a Redis server, rather than a path. */
export function isRedis(location: string): boolean {
  return /^rediss?:/i.test(location);
}
