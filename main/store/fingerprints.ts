// The policy and the store never see a secret, only a fingerprint that tells it from others.

import { createHash } from 'node:crypto';
import type { Header, HeaderList } from '../../shared/headers.ts';
import { isSecretName, replaceSecretParams } from '../../shared/secrets.ts';

const FINGERPRINT = /^sha256:[\da-f]{32}$/;
/** `key` is also an everyday word, and no vendor's keys are shorter than this. */
const MIN_KEY_CHARS = 16;

/** Enough to tell two secrets apart. Salted with the origin, so that one table of guesses fits no other site. */
export function fingerprint(secret: string, origin: string): string {
  return `sha256:${createHash('sha256').update(`${origin} ${secret}`).digest('hex').slice(0, 32)}`;
}

/** `url` with a fingerprint for each secret in its query. Doing it twice changes nothing. */
export function concealUrl(url: string): string {
  if (!url.includes('=')) return url;
  return replaceSecretParams(url, (value, name) =>
    FINGERPRINT.test(value) || (name.toLowerCase() === 'key' && value.length < MIN_KEY_CHARS)
      ? value
      : fingerprint(value, originOf(url)),
  );
}

const CONCEALED_PARAM = /(?<=[?&;]([^=&;?]+)=)sha256:[\da-f]{32}(?=&|$)/g;

/** The names of the parameters of which `url` has only the fingerprint. */
export function concealedParams(url: string): string[] {
  return [...url.matchAll(CONCEALED_PARAM)].map(([, name = '']) => name);
}

/** `url` with the value that `secretOf` gives, as it was sent or unescaped, in place of each fingerprint. */
export function revealUrl(url: string, secretOf: (name: string) => string): string {
  return url.replace(CONCEALED_PARAM, (held, name: string) => {
    const value = secretOf(name);
    return fingerprint(value, originOf(url)) === held ? value : encodeURIComponent(value);
  });
}

/** The headers of a stored request, with a fingerprint for any secret that is still in the clear. */
export function concealHeaders(headers: HeaderList, url: string): HeaderList {
  const isClear = ([name, value]: Header): boolean => isSecretName(name) && !FINGERPRINT.test(value);
  if (!headers.some(isClear)) return headers;
  return headers.map((header) =>
    isClear(header) ? [header[0], fingerprint(header[1], originOf(url))] : header,
  );
}

function originOf(url: string): string {
  return URL.parse(url)?.origin ?? '';
}
