import { existsSync, rmSync } from 'node:fs';
import { CachescopeError } from '../../../../shared/errors.ts';
import type { StoreLimits } from '../../store.ts';
import type { Database } from '../driver.ts';
import { SqliteStore } from '../store.ts';
import { checkEntries, openReadable } from './readable.ts';

/** Copies the sound entries of `path` into a new cache, and counts them. If it fails, it leaves nothing at `to`. */
export async function salvage(path: string, to: string, signal?: AbortSignal): Promise<number> {
  if (existsSync(to))
    throw new CachescopeError('INVALID_INPUT', `${to} is there already. Salvage into a new file.`);
  const { db } = openReadable(path);
  if (db === undefined) {
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `Nothing in ${path} is readable. Run "cachescope nuke" on it to start afresh.`,
    );
  }
  try {
    db.exec('BEGIN');
    return await copyEntries(db, to, signal);
  } catch (error) {
    if (existsSync(to)) rmSync(to);
    throw error;
  } finally {
    db.close();
  }
}

async function copyEntries(from: Database, to: string, signal: AbortSignal | undefined): Promise<number> {
  let limits: StoreLimits = {};
  const store = new SqliteStore(to, { role: 'inspector', limits: () => limits });
  const { capacity, sql } = store.file;
  try {
    // Nothing that was rescued is evicted on the way. The new cache gets its usual limits afterwards.
    const { maxCacheBytes, maxEntryBytes } = capacity.read();
    limits = { maxCacheBytes: false, maxEntryBytes: false };
    const restoreUse = sql.db.prepare('UPDATE entries SET used_at = ?, hits = ?, pinned = ? WHERE id = ?');
    const { sound } = await checkEntries(from, signal, async ({ row, head, body }) => {
      const { key, variant, expiry_override: expiryOverrideMs } = row;
      const writer = store.write({ ...head, key, variant, expiryOverrideMs });
      for (const chunk of body) await writer.append(chunk);
      const { id } = await writer.commit();
      restoreUse.run(row.used_at ?? head.responseTimeMs, row.hits ?? 0, row.pinned ?? 0, id);
    });
    limits = { maxCacheBytes: maxCacheBytes ?? false, maxEntryBytes: maxEntryBytes ?? false };
    capacity.saveLimits();
    return sound;
  } finally {
    store.close();
  }
}
