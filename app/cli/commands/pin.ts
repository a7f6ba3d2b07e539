import type { ChangeOptions } from '../changing.ts';
import { addSelection, readSelection } from '../changing.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

async function setPinned(pinned: boolean, invocation: Invocation<ChangeOptions>): Promise<void> {
  const { options, signal } = invocation;
  const selection = await readSelection(invocation);
  if (options.dryRun) return dryRun(pinned ? 'pin' : 'unpin', selection, invocation);

  const { count } = await withCache(options, ({ call }, cache) =>
    call('pin', { cache, selection, pinned }, { signal }),
  );
  return options.json
    ? printJson({ count })
    : print([`${pinned ? 'Pinned' : 'Unpinned'} ${entries(count)}.`]);
}

export const pin = defineCommand<ChangeOptions>({
  name: 'pin',
  summary: 'Keep entries from being evicted or pruned',
  examples: ['pin id:42', 'pin host:api.example.org'],
  configure: addSelection,
  run: (invocation) => setPinned(true, invocation),
});

export const unpin = defineCommand<ChangeOptions>({
  name: 'unpin',
  summary: 'Let entries be evicted and pruned again',
  examples: ['unpin id:42', 'unpin --all'],
  configure: addSelection,
  run: (invocation) => setPinned(false, invocation),
});
