import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Job } from '../../progress.ts';
import { TimeSlicer } from '../../progress.ts';
import { realPathOf } from '../../store/sqlite/side-files.ts';

const BLOCK_BYTES = 512;

/** The room that files and folders take, as `du` counts it. What cannot be read counts as nothing. */
export async function diskUsage(paths: readonly string[], job: Job = {}): Promise<number> {
  const slicer = new TimeSlicer({ signal: job.signal }, 0);
  const pending = paths.flatMap((path) => [realPathOf(path), `${realPathOf(path)}-wal`]);
  let bytes = 0;
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    await slicer.step(0);
    try {
      const stats = lstatSync(path);
      bytes += Number.isFinite(stats.blocks) ? stats.blocks * BLOCK_BYTES : stats.size;
      if (stats.isDirectory()) for (const name of readdirSync(path)) pending.push(join(path, name));
    } catch {
      // Its tool may have removed it just now.
    }
  }
  return bytes;
}
