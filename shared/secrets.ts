import type { HeaderList } from './headers.ts';

export const MASK = '••••••';

/** The endings of secrets' names, without case or separators, so that `X-Api-Key`, `api_key` and `apiKey` are one. */
const SECRET_ENDING =
  /(?:token|secret|passw(?:or)?d|passphrase|signature|credentials?|authorization|authentication|jwt(?:assertion)?|sess(?:ion)?id|(?:api|app|access|auth|secret|private|subscription|license|master)key(?:id)?)$/;
/** These are secrets only as a whole last word: `sig` is one, and `design` is not. */
const SECRET_WORDS = new Set(['key', 'sig', 'auth', 'pwd']);
/** Names that look like secrets, and only say which page or which item is meant. */
const HARMLESS =
  /(?:page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta|resumption)token$|(?:idempotency|websocket|surrogate|cache|sort|order|partition|row|primary|foreign|public|project|issue|object|start|routing)key$/;
/** What no pattern would find. */
const KNOWN_NAMES = ['cookie', 'setcookie', 'xwsse', 'xjfrogartapi', 'xhoneycombteam'];
const MAX_REMEMBERED_NAMES = 2000;

const listedNames = new Set(KNOWN_NAMES);
/** Every header of every request is asked about, and the same few names come again and again. */
const verdicts = new Map<string, boolean>();

function plainName(name: string): string {
  return name.replace(/[^a-z\d]/gi, '').toLowerCase();
}

/** Adds a user's own names. They hold for the whole process, since whatever shows a URL or a header must know them. */
export function addSecretNames(names: readonly string[]): void {
  const before = listedNames.size;
  for (const name of names) listedNames.add(plainName(name));
  listedNames.delete('');
  if (listedNames.size !== before) verdicts.clear();
}

/**
 * Whether a header, a query parameter or a field of this name holds a secret. Such a value keeps entries apart,
 * is stored only as a fingerprint, is masked in every output, and does not follow a redirect to another origin.
 */
export function isSecretName(name: string): boolean {
  let verdict = verdicts.get(name);
  if (verdict === undefined) {
    const plain = plainName(name);
    const words = name
      .replace(/(?<=[a-z\d])(?=[A-Z])/g, ' ')
      .toLowerCase()
      .match(/[a-z\d]+/g);
    verdict =
      listedNames.has(plain) ||
      ((SECRET_ENDING.test(plain) || SECRET_WORDS.has(words?.at(-1) ?? '')) && !HARMLESS.test(plain));
    if (verdicts.size >= MAX_REMEMBERED_NAMES) verdicts.clear();
    verdicts.set(name, verdict);
  }
  return verdict;
}

/** Hides a secret value, and keeps what helps to debug it: the scheme, or a cookie's name and attributes. */
export function maskHeaderValue(name: string, value: string): string {
  // Location, Link and Referer hold URLs.
  if (!isSecretName(name)) return value.includes('=') || value.includes('@') ? maskUrl(value) : value;
  switch (name.toLowerCase()) {
    case 'set-cookie':
      return value.replace(/^([^=;]*=)?[^;]*/, `$1${MASK}`);
    case 'cookie':
      return value.replace(/(^|;\s*)([^=;]*=)?[^;]+/g, `$1$2${MASK}`);
    case 'authorization':
    case 'proxy-authorization':
      return `${/^[A-Za-z][\w-]{0,19} /.exec(value)?.[0] ?? ''}${MASK}`;
    default:
      return MASK;
  }
}

export function maskHeaders(headers: HeaderList): HeaderList {
  return headers.map(([name, value]) => [name, maskHeaderValue(name, value)]);
}

/** A URL as a message, a log or an export shows it: without its password, and without the secrets in its query or fragment. */
export function maskUrl(url: string): string {
  // OAuth hands tokens over in the fragment, which is written like a query.
  const maskFragment = (fragment: string): string => `#${maskQuery(`?${fragment.slice(1)}`).slice(1)}`;
  return maskQuery(maskPassword(url)).replace(/#.*/, maskFragment);
}

/** Hides only the password of a URL, even of one that does not parse. For data, in which a URL names an entry. */
export function maskPassword(url: string): string {
  return url.replace(/^((?:[a-z][a-z\d+.-]*:\/\/)[^:/@]*:)[^/]*@/i, `$1${MASK}@`);
}

/** Hides the values of query parameters with names such as `api_key` and `access_token`. */
export function maskQuery(url: string): string {
  return replaceSecretParams(url, () => MASK);
}

/** `text` with what `replace` gives in place of the value of each secret query parameter. */
export function replaceSecretParams(text: string, replace: (value: string, name: string) => string): string {
  let replaced = '';
  let copiedTo = 0;
  for (const { 0: start, 1: name = '', index } of text.matchAll(/[?&;]([^=&;#?\s]{1,80})=/g)) {
    if (index < copiedTo || !isSecretName(name.replace(/%[\da-f]{2}/gi, '_'))) continue;
    const from = index + start.length;
    const [value = ''] = /^[^&#\s>"]*/.exec(text.slice(from)) ?? [];
    replaced += text.slice(copiedTo, from) + (value && replace(value, name));
    copiedTo = from + value.length;
  }
  return replaced + text.slice(copiedTo);
}
