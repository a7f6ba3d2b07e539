import { DAY_MS } from './format.ts';
import { matchesGlob } from './rules.ts';
import { hostnameOf, portOf } from './urls.ts';

/** How gently a host is treated. Each host that matches has an allowance of its own. */
export interface Throttle {
  /** Such as `api.example.org`, `*.example.org`, `localhost:8080` or `*`. */
  host: string;
  /** The least seconds from the start of one request to the start of the next. */
  minimumSpacing?: number;
  /** The most requests in any 60 minutes. */
  perHour?: number;
  /** The most requests in any 24 hours. */
  perDay?: number;
  /** The most seconds that a request waits for a quota or a Retry-After, rather than fail. @default 60 */
  maxWait?: number;
}

export const DEFAULT_MAX_WAIT_SECONDS = 60;

export const QUOTAS = [
  { name: 'perHour', windowMs: 3_600_000, phrase: 'an hour' },
  { name: 'perDay', windowMs: DAY_MS, phrase: 'a day' },
] as const;

export type Quota = (typeof QUOTAS)[number];

/** The pattern as URLs spell their hosts: in lower case and punycode. */
export function normalHostPattern(text: string): string | undefined {
  const [, name, port = ''] = /^([^\s/\\?#@:]+|\[[\da-f:.]+\])(:\d{1,5})?$/i.exec(text) ?? [];
  const url = name === undefined ? null : URL.parse(`http://${name}${port}`);
  // Chromium escapes the wildcard, and Node does not.
  return url ? `${hostnameOf(url).replaceAll('%2A', '*')}${port}` : undefined;
}

/** The first throttle that matches, and the name under which the URL's requests are counted. */
export function throttleFor(
  throttles: readonly Throttle[],
  url: URL,
): { throttle: Throttle | undefined; host: string } {
  const hostname = hostnameOf(url);
  for (const throttle of throttles) {
    const host = /:\d+$/.test(throttle.host) ? `${hostname}:${portOf(url)}` : hostname;
    if (matchesGlob(throttle.host, host)) return { throttle, host };
  }
  return { throttle: undefined, host: hostname };
}
