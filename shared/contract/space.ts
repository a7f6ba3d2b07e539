/** The `format` of our own cache files. */
export const OWN_FORMAT = 'Cachescope';

/** How full a cache is. Bytes are those of bodies as stored, and a limit of `null` is none. */
export interface Space {
  bytes: number;
  maxCacheBytes: number | null;
  maxEntryBytes: number | null;
  /** For each entry. */
  maxVersions: number;
  /** The earlier responses in entries' histories, which `bytes` includes. */
  versions: { count: number; bytes: number };
  pinned: { count: number; bytes: number };
  /** Since the cache was made or nuked. */
  evicted: { count: number; bytes: number; lastAt: number | null };
  /** The part of the file that holds nothing, which `compact` gives back. */
  unusedBytes: number;
}

export interface Compaction {
  freedBytes: number;
  /** The size on disk afterwards. */
  diskBytes: number;
}

/** What the doctor found in a cache file. */
export interface HealthReport {
  path: string;
  isHealthy: boolean;
  /** What is wrong with the file's structure. */
  integrity: string[];
  /** Entries with readable headers and a whole body. */
  sound: number;
  unreadableHeads: number;
  /** Entries whose body is missing, short or changed. */
  brokenBodies: number;
  /** Bodies that no entry uses. They only take up space. */
  orphans: number;
}
