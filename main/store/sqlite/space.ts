import { setTimeout } from 'node:timers/promises';
import type { Space } from '../../../shared/contract/space.ts';
import type { Database } from './driver.ts';

const BATCH_ROWS = 2000;
/** Writers in other processes poll for the lock, so it is left free for a moment after each batch. */
const PAUSE_MS = 5;

/** What takes the space, and what eviction has done. */
export function readSpace(db: Database): Pick<Space, 'pinned' | 'evicted' | 'unusedBytes'> {
  const row = <Row>(sql: string): Row | undefined => db.prepare<[], Row>(sql).get();
  const pinned = row<Space['pinned']>(
    'SELECT count(*) AS count, total(size) AS bytes FROM entries WHERE pinned = 1',
  );
  const evicted = row<Space['evicted']>('SELECT count, bytes, last_at AS lastAt FROM evictions');
  const unused = row<{ bytes: number }>(
    'SELECT freelist_count * page_size AS bytes FROM pragma_freelist_count, pragma_page_size',
  );
  return {
    pinned: pinned ?? { count: 0, bytes: 0 },
    evicted: evicted ?? { count: 0, bytes: 0, lastAt: null },
    unusedBytes: unused?.bytes ?? 0,
  };
}

export function isPinned(db: Database, id: string): boolean {
  return db.prepare('SELECT pinned FROM entries WHERE id = ?').pluck().get(id) === 1;
}

/** Gives the number of entries that changed. Cancelling stops it between batches. */
export async function setPinned(
  db: Database,
  ids: readonly number[],
  pinned: boolean,
  signal?: AbortSignal,
): Promise<number> {
  const update = db.prepare(
    'UPDATE entries SET pinned = :pinned WHERE id IN (SELECT value FROM json_each(:batch)) AND pinned <> :pinned',
  );
  let count = 0;
  for (let done = 0; done < ids.length && !signal?.aborted; done += BATCH_ROWS) {
    if (done > 0) await setTimeout(PAUSE_MS);
    const batch = JSON.stringify(ids.slice(done, done + BATCH_ROWS));
    count += update.run({ pinned: Number(pinned), batch }).changes;
  }
  return count;
}
