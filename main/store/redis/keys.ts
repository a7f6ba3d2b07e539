import { createHash } from 'node:crypto';

const DIGEST_LENGTH = 32;

/** Stands for a cache key in Redis. URLs may hold secrets, and key names show in logs and monitors. */
export function digestOf(key: string): string {
  return createHash('sha256').update(key).digest('hex').slice(0, DIGEST_LENGTH);
}

/** A number that every client works out alike, so that no counter has to be shared. */
export function entryIdOf(key: string, variant: string): string {
  const digest = createHash('sha256').update(JSON.stringify([key, variant]));
  return String(digest.digest().readUIntBE(0, 6) + 1);
}

/** The names of a cache's keys. What one script touches shares a hash tag, and so a cluster slot. */
export class Keys {
  readonly usage: string;
  readonly changes: string;
  readonly throttledHosts: string;
  readonly pauses: string;
  /** For SCAN: matches the keys that `entries` gives, and nobody else's. */
  readonly entriesPattern: string;
  readonly #prefix: string;

  constructor(prefix: string) {
    this.#prefix = prefix;
    this.usage = `${prefix}:{journal}:usage`;
    this.changes = `${prefix}:{journal}:changes`;
    this.throttledHosts = `${prefix}:{throttle}:hosts`;
    this.pauses = `${prefix}:{throttle}:pauses`;
    this.entriesPattern = `${prefix.replace(/[\\*?[\]]/g, '\\$&')}:{${'[0-9a-f]'.repeat(DIGEST_LENGTH)}}`;
  }

  entries(digest: string): string {
    return `${this.#prefix}:{${digest}}`;
  }

  /** Says for a while when the URL was last invalidated. */
  invalidation(digest: string): string {
    return `${this.entries(digest)}:invalidated`;
  }

  digestIn(entriesKey: string): string {
    return entriesKey.slice(-DIGEST_LENGTH - 1, -1);
  }

  sends(host: string): string {
    return `${this.#prefix}:{throttle}:sends:${host}`;
  }
}
