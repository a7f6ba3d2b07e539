import { basename, dirname, resolve } from 'node:path';
import { isRedisUrl, parseRedisUrl } from '../store/redis/address.ts';

export function idOf(location: string): string {
  return isRedisUrl(location) ? parseRedisUrl(location).location : resolve(location);
}

/** A URL that is malformed is no cache's location. */
export function isLocationOf(id: string, location: string): boolean {
  try {
    return idOf(location) === id;
  } catch {
    return false;
  }
}

export function nameOf(id: string): string {
  if (isRedisUrl(id)) return `${parseRedisUrl(id).prefix} on ${new URL(id).host}`;
  const name = basename(id);
  // Tools give their caches names such as `http` and `Cache`, which say nothing without the folder above.
  return /^(?:_cacache|http(?:-v2)?|Cache(?:_Data)?)$/.test(name) ? `${basename(dirname(id))}/${name}` : name;
}

/** Keeps in memory the passwords that ids leave out, so that an id is enough to open its cache again. */
export class Locations {
  readonly #urls = new Map<string, string>();

  /** Whether `location` brings a password other than the one that is kept. */
  isNews(location: string): boolean {
    return hasPassword(location) && this.#urls.get(idOf(location)) !== location;
  }

  /** What to open for `location`, whose own password, if it has one, is kept from now on. */
  inFull(location: string): string {
    const id = idOf(location);
    if (hasPassword(location)) this.#urls.set(id, location);
    return this.#urls.get(id) ?? id;
  }
}

function hasPassword(location: string): boolean {
  return isRedisUrl(location) && parseRedisUrl(location).password !== undefined;
}
