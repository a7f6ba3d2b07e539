import { setTimeout } from 'node:timers/promises';
import type { TransferReport } from '../../shared/contract/transfer.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { Work } from '../progress.ts';
import { Pacer } from '../progress.ts';
import { allMatching, onlyRedirects } from '../sources/queries.ts';
import type { CacheSource, SourceEntry } from '../sources/source.ts';

const INDEXING_POLL_MS = 50;

/** Leaves one entry out. The message is the reason that the report gives. */
export class Skip extends Error {}

/** The entries to copy. */
export interface Batch {
  source: CacheSource;
  ids: readonly string[];
  work: Work;
}

/** The matches, the newest first. Redirects that are no entries come after them, if they are wanted. */
export async function batchOf(
  source: CacheSource,
  filter: Filter,
  work: Work,
  { withRedirects }: { withRedirects: boolean },
): Promise<Batch> {
  await untilIndexed(source, work);
  const list = (wanted: Filter): Promise<string[]> => source.listIds(allMatching(wanted), work);
  const ids = new Set([...(await list(filter)), ...(withRedirects ? await list(onlyRedirects(filter)) : [])]);
  return { source, ids: [...ids], work };
}

/** Until then, a source may answer from the rows that it has read so far. */
async function untilIndexed(source: CacheSource, { signal }: Work): Promise<void> {
  for (;;) {
    const { indexing, problem } = await source.pulse();
    if (problem) throw new CachescopeError('CACHE_UNAVAILABLE', problem);
    if (!indexing) return;
    await setTimeout(INDEXING_POLL_MS, undefined, { signal });
  }
}

/** Gives each entry to `take`, one at a time. When it is cancelled, it reports what it has done. */
export async function eachEntry(
  { source, ids, work }: Batch,
  take: (entry: SourceEntry) => Promise<void>,
): Promise<TransferReport> {
  const pacer = new Pacer({ onProgress: work.onProgress }, ids.length);
  const reasons = new Map<string, number>();
  let count = 0;
  for (const [done, id] of ids.entries()) {
    await pacer.step(done);
    if (work.signal?.aborted) break;
    try {
      const entry = await source.entry(id);
      if (entry === undefined) throw new Skip('It was deleted meanwhile.');
      await take(entry);
      count++;
    } catch (error) {
      if (!(error instanceof Skip)) throw error;
      reasons.set(error.message, (reasons.get(error.message) ?? 0) + 1);
    }
  }
  const skipped = [...reasons].map(([reason, times]) => ({ reason, count: times }));
  return { count, skipped: skipped.sort((a, b) => b.count - a.count) };
}
