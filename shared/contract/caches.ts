import type { EntryPage } from './entries.ts';

export type Ability = 'expire' | 'delete' | 'undo' | 'fetch';

export interface CacheInfo {
  /** Names this cache in calls. */
  id: string;
  name: string;
  location: string;
  /** `Cachescope`, or the tool that wrote it. */
  format: string;
  role: 'default' | 'demo' | 'other';
  /** Our own format is `allowed`. Another tool's is `locked` until the user allows changes, if its format can take any. */
  changes: 'allowed' | 'locked' | 'allowed-for-now' | 'impossible';
  /** What this cache cannot do, each with the reason. */
  unable: Partial<Record<Ability, string>>;
}

export interface Session {
  version: string;
  /** The open caches, the most recently opened first. Empty only if `problem` is set. */
  caches: CacheInfo[];
  /** Locations of caches opened before. */
  recent: string[];
  /** Why the cache asked for at start-up could not be opened. */
  problem: string | null;
  /** That cache's location. */
  start: string;
}

export interface Pulse {
  /** Differs from the last one whenever any process has changed the cache. */
  revision: string;
  count: number;
  bytes: number;
  /** Set while another tool's cache is being read. Its rows appear meanwhile. */
  indexing: { done: number } | null;
  /** Why that reading stopped early. */
  problem: string | null;
  /** The columns for which no entry has a value. */
  lacks?: ('expiresAt' | 'status' | 'contentType' | 'size' | 'storedAt' | 'hits')[];
  /** Set once the file has been deleted or replaced from outside. */
  notice?: string;
}

export interface Change {
  count: number;
  /** Pass to `undo` to take the change back. */
  undo: string | null;
  /** Set if the entries went for good. */
  freedBytes?: number;
  /** Whether that was for want of room to keep them. */
  wasDiskFull?: true;
}

export type ChangeKind = 'expire' | 'delete' | 'refetch' | 'restore' | 'edit';

export interface UndoableChange {
  token: string;
  kind: ChangeKind;
  at: number;
  count: number;
}

export interface Undone extends Omit<UndoableChange, 'token'> {
  /** The entries that have changed again since, and were left as they are. */
  skipped: number;
}

export interface Progress {
  done: number;
  total: number;
}

/** A search that takes a while also reports the matches that it has so far. */
export type ListProgress = Progress & { page?: EntryPage };

/** Another tool's cache, seen in its usual place. Nothing in it has been read. */
export interface FoundCache {
  name: string;
  location: string;
}
