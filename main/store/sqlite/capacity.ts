import type { Space } from '../../../shared/contract/space.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import type { StoreLimits } from '../store.ts';
import type { Connection } from './connection.ts';

/** The bytes of all bodies, those of versions included, and the limits on them. `null` is no limit. */
type CapacityState = Pick<Space, 'bytes' | 'maxCacheBytes' | 'maxEntryBytes' | 'maxVersions'>;

const LIMITS = ['maxCacheBytes', 'maxEntryBytes', 'maxVersions'] as const;
const UPDATE_LIMITS =
  'UPDATE capacity SET max_cache_bytes = :maxCacheBytes, max_entry_bytes = :maxEntryBytes, max_versions = :maxVersions';
const SELECT_STATE = `
  SELECT bytes + version_bytes AS bytes, max_cache_bytes AS maxCacheBytes, max_entry_bytes AS maxEntryBytes,
    max_versions AS maxVersions
  FROM edits, capacity`;

/** The limits of a cache file. Those that a client gives replace the file's, for every client that gives none. */
export class Capacity {
  readonly #sql: Connection;
  readonly #given: () => StoreLimits;

  constructor(sql: Connection, given: () => StoreLimits) {
    this.#sql = sql;
    this.#given = given;
  }

  /** What holds for this client. */
  read(): CapacityState {
    return this.#overridden(this.#saved());
  }

  /** The same, having made it hold for the file. */
  saveLimits(): CapacityState {
    const saved = this.#saved();
    const state = this.#overridden(saved);
    if (LIMITS.some((name) => state[name] !== saved[name]))
      this.#sql.write(() => this.#sql.run(UPDATE_LIMITS, state));
    return state;
  }

  #saved(): CapacityState {
    return (
      this.#sql.row(SELECT_STATE) ?? { bytes: 0, maxCacheBytes: null, maxEntryBytes: null, maxVersions: 0 }
    );
  }

  #overridden(saved: CapacityState): CapacityState {
    const {
      maxCacheBytes = saved.maxCacheBytes,
      maxEntryBytes = saved.maxEntryBytes,
      maxVersions = saved.maxVersions,
    } = this.#given();
    return {
      bytes: saved.bytes,
      maxCacheBytes: maxCacheBytes || null,
      maxEntryBytes: maxEntryBytes || null,
      maxVersions,
    };
  }
}

/** The message completes "Not stored:". */
export function checkFits(size: number, { maxCacheBytes, maxEntryBytes }: CapacityState): void {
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
