import { setTimeout } from 'node:timers/promises';
import type { TransferReport } from '../../shared/contract/transfer.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { Job } from '../progress.ts';
import { TimeSlicer } from '../progress.ts';
import { allMatching, onlyRedirects } from '../sources/queries.ts';
import type { CacheSource, SourceEntry } from '../sources/source.ts';

const INDEXING_POLL_MS = 50;

/** Leaves one entry out. The message is the reason that the report gives. */
export class SkippedEntry extends Error {}

/** The entries to copy. */
export interface TransferSet {
  source: CacheSource;
  ids: readonly string[];
  job: Job;
}

/** The matches, the newest first. Redirects that are no entries come after them, if they are wanted. */
export async function transferSetOf(
  source: CacheSource,
  filter: Filter,
  job: Job,
  { withRedirects }: { withRedirects: boolean },
): Promise<TransferSet> {
  await untilIndexed(source, job);
  const list = (wanted: Filter): Promise<string[]> => source.listIds(allMatching(wanted), job);
  const ids = new Set([...(await list(filter)), ...(withRedirects ? await list(onlyRedirects(filter)) : [])]);
  return { source, ids: [...ids], job };
}

/** Until then, a source may answer from the rows that it has read so far. */
async function untilIndexed(source: CacheSource, { signal }: Job): Promise<void> {
  for (;;) {
    const { indexing, problem } = await source.pulse();
    if (problem) throw new CachescopeError('CACHE_UNAVAILABLE', problem);
    if (!indexing) return;
    await setTimeout(INDEXING_POLL_MS, undefined, { signal });
  }
}

/** Gives each entry to `take`, one at a time. When it is cancelled, it reports what it has done. */
export async function eachEntry(
  { source, ids, job }: TransferSet,
  take: (entry: SourceEntry) => Promise<void>,
): Promise<TransferReport> {
  const slicer = new TimeSlicer({ onProgress: job.onProgress }, ids.length);
  const reasons = new Map<string, number>();
  let count = 0;
  for (const [done, id] of ids.entries()) {
    await slicer.step(done);
    if (job.signal?.aborted) break;
    try {
      const entry = await source.entry(id);
      if (entry === undefined) throw new SkippedEntry('It was deleted meanwhile.');
      await take(entry);
      count++;
    } catch (error) {
      if (!(error instanceof SkippedEntry)) throw error;
      reasons.set(error.message, (reasons.get(error.message) ?? 0) + 1);
    }
  }
  const skipped = [...reasons].map(([reason, times]) => ({ reason, count: times }));
  return { count, skipped: skipped.sort((a, b) => b.count - a.count) };
}
