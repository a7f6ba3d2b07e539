import { formatBytes } from '../../../shared/format.ts';
import { isKeptVariant } from '../../policy/variants.ts';
import { warn } from '../../warn.ts';
import type { Entry } from '../store.ts';
import type { Capacity } from './capacity.ts';
import type { Connection } from './connection.ts';
import type { EditLog } from './edit-log.ts';
import type { UsageLog } from './usage.ts';

/** A batch holds the write lock, so it ends at either of these. */
const BATCH_ROWS = 200;
const BATCH_BYTES = 32 * 1024 * 1024;
/** Leaves the lock to other processes, and the thread to requests. */
const PAUSE_MS = 5;
/** Making a little more room than is needed spares the next misses an eviction each. */
const SPARE_SHARE = 0.05;

/** Made when the cap is first reached, so that until then neither a miss nor a hit pays to keep it up. */
const CREATE_INDEX = 'CREATE INDEX IF NOT EXISTS entries_by_use ON entries (used_at, hits) WHERE pinned = 0';

/** What an edit has replaced stays, so that the edit can be taken back. */
const SELECT_OLDEST_VERSIONS = `
  SELECT id, size FROM versions WHERE entry_id NOT IN (SELECT id FROM entries WHERE edited = 1) ORDER BY id LIMIT ${BATCH_ROWS}`;
const SELECT_LEAST_USED = `
  SELECT id, key, variant, size FROM entries
  WHERE pinned = 0 AND NOT edited AND id NOT IN (SELECT value FROM json_each(?)) ORDER BY used_at, hits, id LIMIT ${BATCH_ROWS}`;

interface Victim {
  id: number;
  key: string;
  variant: string;
  size: number;
}

interface Evictable {
  sql: Connection;
  capacity: Capacity;
  usage: UsageLog;
  edits: EditLog;
}

let hasWarned = false;

/** Brings a cache back under its cap: first by its oldest versions, and then by its least recently used entries. */
export class Evictor {
  readonly #file: Evictable;
  #nextBatch: NodeJS.Timeout | undefined;

  constructor(file: Evictable) {
    this.#file = file;
  }

  /** Whether batches are still to come. */
  get isBusy(): boolean {
    return this.#nextBatch !== undefined;
  }

  /** Evicts one batch now, and any more in the background. The entry that was stored last stays. */
  makeRoom(stored: readonly Entry[]): void {
    this.stop();
    this.#file.usage.flush();
    try {
      const hasMore = this.#file.sql.write(() => this.#evictBatch(stored.slice(-1)));
      if (hasMore) this.#nextBatch = setTimeout(() => this.makeRoom(stored), PAUSE_MS).unref();
    } catch {
      // The entry is stored even so, and the next write tries again.
    }
  }

  stop(): void {
    clearTimeout(this.#nextBatch);
    this.#nextBatch = undefined;
  }

  /** Tells whether another batch is called for. */
  #evictBatch(spared: readonly Entry[]): boolean {
    const { sql, capacity } = this.#file;
    const { bytes, maxCacheBytes } = capacity.read();
    if (maxCacheBytes === null || bytes <= maxCacheBytes) return false;
    const goalBytes = maxCacheBytes * (1 - SPARE_SHARE);
    const versions = enoughOf(sql.rows<Victim>(SELECT_OLDEST_VERSIONS), bytes - goalBytes);
    for (const { id } of versions) sql.run('DELETE FROM versions WHERE id = ?', id);
    const left = capacity.read().bytes;
    if (left <= maxCacheBytes) return false;
    if (sql.row(SELECT_OLDEST_VERSIONS) !== undefined) return true;
    return (
      this.#evictEntries(spared, left - goalBytes, maxCacheBytes) && capacity.read().bytes > maxCacheBytes
    );
  }

  #evictEntries(spared: readonly Entry[], wantedBytes: number, capBytes: number): boolean {
    const { sql, edits } = this.#file;
    sql.db.exec(CREATE_INDEX);
    const victims = enoughOf(
      sql.rows<Victim>(SELECT_LEAST_USED, JSON.stringify(spared.map(({ id }) => Number(id)))),
      wantedBytes,
    );
    if (victims.length === 0) return false;
    for (const victim of victims) {
      sql.run('DELETE FROM entries WHERE id = ?', victim.id);
      edits.add(victim);
    }
    const freedBytes = victims.reduce((sum, { size }) => sum + size, 0);
    sql.run(
      'UPDATE evictions SET count = count + ?, bytes = bytes + ?, last_at = ?',
      victims.length,
      freedBytes,
      spared[0]?.responseTimeMs,
    );
    if (!hasWarned && victims.some(({ variant }) => isKeptVariant(variant))) {
      hasWarned = true;
      warn(
        `The cache ${sql.db.name} has reached its cap of ${formatBytes(capBytes)}, and pages that were kept on purpose are being evicted. Raise CACHE_MAX_BYTES or maxCacheBytes, or pin them.`,
        'CACHE_EVICTING',
      );
    }
    return true;
  }
}

/** The first of `candidates` that free `wantedBytes`, or as many as one batch may. */
function enoughOf(candidates: Victim[], wantedBytes: number): Victim[] {
  let missingBytes = Math.min(wantedBytes, BATCH_BYTES);
  return candidates.filter(({ size }) => {
    const isNeeded = missingBytes > 0;
    missingBytes -= size;
    return isNeeded;
  });
}
