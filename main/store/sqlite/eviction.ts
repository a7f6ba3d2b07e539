import type { Capacity } from './capacity.ts';
import type { Connection } from './connection.ts';

/** A batch holds the write lock, so it ends at either of these. */
const BATCH_ROWS = 200;
const BATCH_BYTES = 32 * 1024 * 1024;
/** Leaves the lock to other processes, and the thread to requests. */
const PAUSE_MS = 5;
/** Making a little more room than is needed spares the next misses an eviction each. */
const SPARE_SHARE = 0.05;

/** Made when the cap is first reached, so that until then neither a miss nor a hit pays to keep it up. */
const CREATE_INDEX = 'CREATE INDEX IF NOT EXISTS entries_by_use ON entries (used_at, hits) WHERE pinned = 0';

const SELECT_LEAST_USED = `
  SELECT id, size FROM entries WHERE pinned = 0 AND id <> ? ORDER BY used_at, hits, id LIMIT ${BATCH_ROWS}`;

/** Brings a cache back under its cap, by deleting the least recently used of the entries that are not pinned. */
export class Evictor {
  readonly #sql: Connection;
  readonly #capacity: Capacity;
  readonly #saveHits: () => void;
  #nextBatch: NodeJS.Timeout | undefined;

  constructor(sql: Connection, capacity: Capacity, saveHits: () => void) {
    this.#sql = sql;
    this.#capacity = capacity;
    this.#saveHits = saveHits;
  }

  /** Evicts one batch now, and any more in the background. The entry that was just stored stays. */
  makeRoom(storedId: number, nowMs: number): void {
    this.stop();
    this.#saveHits();
    try {
      const hasMore = this.#sql.write(() => this.#evictBatch(storedId, nowMs));
      if (hasMore) this.#nextBatch = setTimeout(() => this.makeRoom(storedId, nowMs), PAUSE_MS).unref();
    } catch {
      // The entry is stored even so, and the next write tries again.
    }
  }

  stop(): void {
    clearTimeout(this.#nextBatch);
  }

  /** Tells whether another batch is called for. */
  #evictBatch(storedId: number, nowMs: number): boolean {
    const { bytes, maxCacheBytes } = this.#capacity.read();
    if (maxCacheBytes === null || bytes <= maxCacheBytes) return false;
    const { ids, freedBytes } = this.#choose(storedId, bytes - maxCacheBytes * (1 - SPARE_SHARE));
    if (ids.length === 0) return false;
    this.#sql.run('DELETE FROM entries WHERE id IN (SELECT value FROM json_each(?))', JSON.stringify(ids));
    this.#sql.run(
      'UPDATE evictions SET count = count + ?, bytes = bytes + ?, last_at = ?',
      ids.length,
      freedBytes,
      nowMs,
    );
    return bytes - freedBytes > maxCacheBytes;
  }

  #choose(storedId: number, wantedBytes: number): { ids: number[]; freedBytes: number } {
    this.#sql.db.exec(CREATE_INDEX);
    const ids: number[] = [];
    let freedBytes = 0;
    for (const { id, size } of this.#sql.rows<{ id: number; size: number }>(SELECT_LEAST_USED, storedId)) {
      ids.push(id);
      freedBytes += size;
      if (freedBytes >= Math.min(wantedBytes, BATCH_BYTES)) break;
    }
    return { ids, freedBytes };
  }
}
