import type { Statement } from 'better-sqlite3';
import type { Space } from '../../../shared/contract/space.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import type { StoreLimits } from '../store.ts';
import type { Database } from './driver.ts';

/** The bytes of all bodies, and the limits on them. `null` is no limit. */
export type Fill = Pick<Space, 'bytes' | 'maxCacheBytes' | 'maxEntryBytes'>;

const SELECT_FILL =
  'SELECT bytes, max_cache_bytes AS maxCacheBytes, max_entry_bytes AS maxEntryBytes FROM edits, capacity';

/** The limits of a cache file. Those that a client gives replace the file's, for every client that gives none. */
export class Capacity {
  given: () => StoreLimits;
  readonly #select: Statement<[], Fill>;
  readonly #update: Statement<[Fill]>;

  constructor(db: Database, limits: StoreLimits) {
    checkLimit('maxCacheBytes', limits.maxCacheBytes);
    checkLimit('maxEntryBytes', limits.maxEntryBytes);
    this.given = () => limits;
    this.#select = db.prepare(SELECT_FILL);
    this.#update = db.prepare(
      'UPDATE capacity SET max_cache_bytes = :maxCacheBytes, max_entry_bytes = :maxEntryBytes',
    );
  }

  /** What holds for this client. */
  read(): Fill {
    return this.#overridden(this.#saved());
  }

  /** The same, having made it hold for the file. */
  adopt(): Fill {
    const saved = this.#saved();
    const fill = this.#overridden(saved);
    if (fill.maxCacheBytes !== saved.maxCacheBytes || fill.maxEntryBytes !== saved.maxEntryBytes)
      this.#update.run(fill);
    return fill;
  }

  #saved(): Fill {
    return this.#select.get() ?? { bytes: 0, maxCacheBytes: null, maxEntryBytes: null };
  }

  #overridden(saved: Fill): Fill {
    const { maxCacheBytes = saved.maxCacheBytes, maxEntryBytes = saved.maxEntryBytes } = this.given();
    return { bytes: saved.bytes, maxCacheBytes: maxCacheBytes || null, maxEntryBytes: maxEntryBytes || null };
  }
}

/** The message completes "Not stored:". */
export function checkFits(size: number, { maxCacheBytes, maxEntryBytes }: Fill): void {
  if (maxEntryBytes !== null && size > maxEntryBytes)
    throw tooLarge(
      `the ${formatBytes(maxEntryBytes)} that one entry may take`,
      'ENTRY_MAX_BYTES or maxEntryBytes',
    );
  if (maxCacheBytes !== null && size > maxCacheBytes)
    throw tooLarge(`the cache’s cap of ${formatBytes(maxCacheBytes)}`, 'CACHE_MAX_BYTES or maxCacheBytes');
}

function tooLarge(limit: string, names: string): CachescopeError {
  return new CachescopeError(
    'BODY_TOO_LARGE',
    `the body is larger than ${limit}. Raise ${names} to keep it.`,
  );
}

function checkLimit(name: keyof StoreLimits, limit: number | false | undefined): void {
  if (limit === undefined || limit === false || (Number.isSafeInteger(limit) && limit > 0)) return;
  throw new CachescopeError(
    'INVALID_INPUT',
    `The option ${name} must be a whole number of bytes above 0, or false for no limit.`,
  );
}
