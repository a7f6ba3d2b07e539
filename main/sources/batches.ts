import { setImmediate } from 'node:timers/promises';
import type { Work } from './source.ts';

/** The ids of a bulk change, `size` at a time. A cancellation ends them quietly, so that what was done can be reported. */
export async function* inBatches(ids: readonly number[], size: number, work: Work): AsyncGenerator<number[]> {
  for (let done = 0; done < ids.length && !work.signal?.aborted; done += size) {
    work.onProgress?.({ done, total: ids.length });
    yield ids.slice(done, done + size);
    await setImmediate();
  }
}
