import type { HeaderList } from '../../shared/headers.ts';
import { isSecretName } from '../../shared/secrets.ts';
import type { StoredResponse } from './model.ts';

/** The request headers that make up a response's `identity`. The list is part of the file format. */
export const CREDENTIAL_HEADERS: readonly string[] = [
  'authorization',
  'api-key',
  'private-token',
  'x-api-key',
  'x-auth-token',
];
/** Secrets that belong to a proxy, or to the session that a cookie stands for, and so name no caller themselves. */
const NAMES_NO_CALLER = /^(?:cookie|proxy-authorization)$|[cx]srf/i;

/** The secrets of a request that say who is asking, beyond those in its `identity`. It is empty if there are none. */
export function furtherCredentials(headers: HeaderList): string {
  if (!headers.some(([name]) => isSecretName(name))) return '';
  const found: string[] = [];
  for (const [name, value] of headers) {
    if (isSecretName(name) && !NAMES_NO_CALLER.test(name) && !CREDENTIAL_HEADERS.includes(name.toLowerCase()))
      found.push(`${name.toLowerCase()}=${value}`);
  }
  return found.sort().join(' ');
}

export function hasCredentials({
  identity,
  requestHeaders,
}: Pick<StoredResponse, 'identity' | 'requestHeaders'>): boolean {
  return identity !== null || furtherCredentials(requestHeaders) !== '';
}
