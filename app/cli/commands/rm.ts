import type { ChangeOptions } from '../changing.ts';
import { addSelection, printChange, readSelection, withCare } from '../changing.ts';
import { defineCommand } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';

export const rm = defineCommand<ChangeOptions>({
  name: 'rm',
  summary: 'Delete entries',
  examples: ['rm id:42', 'rm status:4xx --dry-run', "rm is:stale 'age:>30d'"],
  configure: addSelection,
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    const selection = await readSelection(invocation);
    if (options.dryRun) return dryRun('delete', selection, invocation);

    const change = await withCare('Delete', selection, invocation, (call, cache) =>
      call('remove', { cache, selection }, { signal }),
    );
    return printChange(`Deleted ${entries(change.count)}.`, change, options);
  },
});
