import { existsSync, rmSync } from 'node:fs';
import { CachescopeError } from '../../../../shared/errors.ts';
import type { Entry, StoreLimits } from '../../store.ts';
import { NO_LIMITS } from '../../store.ts';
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
  const { file } = store;
  let count = 0;
  try {
    // Nothing that was rescued is evicted on the way. The new cache gets its usual limits afterwards.
    const { maxCacheBytes, maxEntryBytes, maxVersions } = file.capacity.read();
    limits = NO_LIMITS;
    await checkEntries(from, signal, async ({ versions, ...current }) => {
      let stored: Entry | undefined;
      for (const { row, head, body } of [...versions, current]) {
        const { key, variant, expiry_override: expiryOverrideMs } = row;
        const writer = store.write({ ...head, key, variant, expiryOverrideMs }, { replaces: stored });
        for (const chunk of body) await writer.append(chunk);
        stored = await writer.commit();
      }
      const { hits, used_at: usedAt, pinned } = current.row;
      if (stored) file.adoptUse(stored.id, { hits: hits ?? 0, usedAt: usedAt ?? 0, pinned: pinned ?? 0 });
      count++;
    });
    limits = { maxCacheBytes: maxCacheBytes ?? false, maxEntryBytes: maxEntryBytes ?? false, maxVersions };
    file.capacity.saveLimits();
    return count;
  } finally {
    store.close();
  }
}
