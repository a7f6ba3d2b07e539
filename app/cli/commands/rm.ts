import { defineCommand } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { addSelection, type ChangeOptions, readSelection } from '../filter-argument.ts';
import { print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

export const rm = defineCommand<ChangeOptions>({
  name: 'rm',
  summary: 'Delete entries',
  examples: ['rm id:42', 'rm status:4xx --dry-run', "rm is:stale 'age:>30d'"],
  configure: addSelection,
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    const selection = await readSelection(invocation);
    if (options.dryRun) return dryRun('delete', selection, invocation);

    const { count } = await withCache(options, ({ call }, cache) =>
      call('remove', { cache, selection }, { signal }),
    );
    return options.json ? printJson({ count }) : print([`Deleted ${entries(count)}.`]);
  },
});
