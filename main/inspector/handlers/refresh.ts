import type { RefreshReport, RefreshResult } from '../../../shared/contract/requests.ts';
import { Pacer } from '../../sources/pacer.ts';
import { allMatching, filterFor } from '../../sources/queries.ts';
import { refreshEntry } from '../refresh-entry.ts';
import type { Handlers } from './handler.ts';

const PARALLEL_REQUESTS = 4;
const MAX_RESULTS = 200;

export const refreshHandlers: Handlers<'refresh'> = {
  async refresh(workspace, { cache, selection, how }, { signal, onProgress }) {
    const open = workspace.cache(cache);
    const ids = await open.ableTo('fetch').listIds(allMatching(filterFor(selection)), { signal });
    const options = { how, signal, withDiff: ids.length === 1 };
    const counts: RefreshReport['counts'] = { unchanged: 0, changed: 0, gone: 0, failed: 0 };
    const failures: RefreshResult[] = [];
    const others: RefreshResult[] = [];
    // Entries that are refused take no network turn, so a run of them would otherwise hold the thread.
    const pacer = new Pacer({}, ids.length);
    const queue = ids.values();
    let done = 0;

    async function takeTurns(): Promise<void> {
      for (const id of queue) {
        await pacer.step(done);
        if (signal?.aborted) return;
        const result = await refreshEntry(open, id, options);
        if (result.outcome === 'failed' && signal?.aborted) return;
        counts[result.outcome]++;
        const kept = result.outcome === 'failed' ? failures : others;
        if (kept.length < MAX_RESULTS) kept.push(result);
        done++;
        onProgress?.({ done, total: ids.length });
      }
    }

    await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, takeTurns));
    return { counts, results: [...failures, ...others].slice(0, MAX_RESULTS) };
  },
};
