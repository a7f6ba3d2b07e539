import { InvalidArgumentError } from 'commander';
import { pruneFilter } from '../../../shared/filter/prune.ts';
import { parseDuration } from '../../../shared/filter/quantities.ts';
import { printChange } from '../changing.ts';
import { defineCommand } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { withCache } from '../with-cache.ts';

function parseAge(text: string): string {
  const ms = parseDuration(text);
  if (!ms) throw new InvalidArgumentError('Give a number above 0 and a unit, such as 12h, 30d or 1y.');
  return `${ms}ms`;
}

export const prune = defineCommand<{ olderThan?: string; dryRun?: boolean }>({
  name: 'prune',
  summary: 'Delete stale or old entries, unless they are pinned',
  details: 'The file keeps its size, and reuses the room. “cachescope compact” gives it back.',
  examples: ['prune --dry-run', 'prune --older-than 30d'],
  configure: (command) =>
    command
      .option('--older-than <duration>', 'go by the time since storing, not by staleness', parseAge)
      .option('--dry-run', 'count the entries, and change nothing'),
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    const selection = { filter: pruneFilter(options.olderThan) };
    if (options.dryRun) return dryRun('delete', selection, invocation);

    const change = await withCache(options, ({ call }, cache) =>
      call('remove', { cache, selection }, { signal }),
    );
    return printChange(`Deleted ${entries(change.count)}.`, change, options);
  },
});
