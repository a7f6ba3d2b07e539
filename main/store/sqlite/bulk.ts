import { setTimeout } from 'node:timers/promises';
import type { Job } from '../../progress.ts';
import type { Connection } from './connection.ts';
import { dropListIndexes, entryCount, missingListIndexes } from './list-indexes.ts';

// How a change to many rows shares the file with other processes.

/**
 * A writer in another process polls for the lock every 25 ms at first, and later every 100 ms, for up to a second.
 * So it is sure to get in at the first pause of either pace.
 */
const BRISK = { batchRows: 250, transactionMs: 60, pauseMs: 27 };
/** Each transaction writes most of the index of keys again, so adding or deleting very many entries makes fewer. */
const STEADY = { batchRows: 1000, transactionMs: 400, pauseMs: 105 };
type Pace = typeof BRISK;

const REINDEX_FROM_ROWS = 50_000;
/** Past this share of the entries, making the indexes anew is quicker than keeping them up to date. */
const REINDEX_FROM_SHARE = 0.15;

/** Sums what `apply` returns for each batch, given as JSON. Cancelling stops it between transactions. */
export async function inBatches(
  sql: Connection,
  ids: readonly number[],
  job: Job,
  apply: (batch: string) => number,
  { batchRows, transactionMs, pauseMs }: Pace = BRISK,
): Promise<number> {
  let done = 0;
  let count = 0;
  const applySome = (): void => {
    const endMs = performance.now() + transactionMs;
    do {
      const batch = ids.slice(done, done + batchRows);
      count += apply(JSON.stringify(batch));
      done += batch.length;
      job.onProgress?.({ done, total: ids.length });
    } while (done < ids.length && performance.now() < endMs && !job.signal?.aborted);
  };
  while (done < ids.length && !job.signal?.aborted) {
    withJournalInMemory(sql, applySome);
    if (done < ids.length) await setTimeout(pauseMs);
  }
  return count;
}

/** Like `inBatches`, where each row adds or deletes an entry. */
export async function inBatchesOfEntries(
  sql: Connection,
  ids: readonly number[],
  job: Job,
  apply: (batch: string) => number,
): Promise<number> {
  if (ids.length < Math.max(REINDEX_FROM_ROWS, REINDEX_FROM_SHARE * entryCount(sql.db)))
    return inBatches(sql, ids, job, apply);
  sql.write(() => dropListIndexes(sql.db));
  try {
    return await inBatches(sql, ids, job, apply, STEADY);
  } finally {
    const reindexed = reindex(sql);
    if (!job.signal?.aborted) await reindexed;
  }
}

async function reindex(sql: Connection): Promise<void> {
  try {
    for (const statement of missingListIndexes(sql.db)) {
      await setTimeout(STEADY.pauseMs);
      sql.write(() => sql.db.exec(statement));
    }
  } catch {
    // The file is closed, locked or full. The next inspector that opens it makes the rest.
  }
}

/** Each statement journals the pages that it touches, and doing that in a file doubles its cost. */
function withJournalInMemory(sql: Connection, work: () => void): void {
  const before = sql.db.pragma('temp_store', { simple: true });
  sql.db.pragma('temp_store = MEMORY');
  try {
    sql.write(work);
  } finally {
    // Compacting would otherwise copy the whole cache into memory.
    sql.db.pragma(`temp_store = ${before}`);
  }
}
