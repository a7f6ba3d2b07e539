import type { HeaderList } from './headers.ts';

export const MASK = '••••••';

/** Request headers that say who is asking. Responses are kept apart by them. */
export const CREDENTIAL_HEADERS: readonly string[] = [
  'authorization',
  'api-key',
  'private-token',
  'x-api-key',
  'x-auth-token',
];

const SECRET_HEADERS = new Set([
  ...CREDENTIAL_HEADERS,
  'cookie',
  'set-cookie',
  'proxy-authorization',
  'x-wsse',
]);

export function isSecretHeader(name: string): boolean {
  const lowerName = name.toLowerCase();
  return SECRET_HEADERS.has(lowerName) || /(?:^|-)(?:token|secret|password|api-?key)$/.test(lowerName);
}

/** Hides a secret value, and keeps what helps to debug it: the scheme, or a cookie's name and attributes. */
export function maskHeaderValue(name: string, value: string): string {
  if (!isSecretHeader(name)) return value;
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
  return url.replace(
    /([?&](?:[\w.-]{0,40}[_.-])?(?:token|secret|password|api_?key|key|signature|sig)=)[^&#]+/gi,
    `$1${MASK}`,
  );
}
