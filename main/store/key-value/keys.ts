import { createHash } from 'node:crypto';

const MAX_READABLE_LENGTH = 90;

/**
 * A name for `text` that suits both memcached and any file system, such as `example.org,a,b.html,3f…`.
 * The query, which may hold a secret, counts only towards the digest.
 */
export function safeKey(text: string): string {
  const readable = text
    .toLowerCase()
    .replace(/^\w+:\/\/|\?.*/gs, '')
    .slice(0, MAX_READABLE_LENGTH)
    .split(/[^\w.-]+/)
    .map((part) => part.replace(/^[.-]+/, ''))
    .filter((part) => part !== '');
  return [...readable, createHash('sha256').update(text).digest('hex').slice(0, 32)].join(',');
}

export function isSafeKey(key: string): boolean {
  return /^[a-z\d_][a-z\d_.,-]{0,198}$/.test(key) && !key.endsWith('.');
}
