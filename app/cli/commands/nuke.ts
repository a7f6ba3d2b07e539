import { DamagedCacheError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { confirm } from '../changing.ts';
import { defineCommand, type GlobalOptions, UsageError } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { print, printJson } from '../terminal.ts';
import { withCache, withInspector } from '../with-cache.ts';

async function confirmNuke(what: string, signal: AbortSignal): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError(`This would delete ${what} for good. Add --yes to go ahead.`);
  await confirm(`Delete ${what} for good?`, 'Nothing was deleted.', signal);
}

async function startAfresh(path: string, options: GlobalOptions): Promise<void> {
  const aside = await withInspector(options, ({ call }) => call('setAside', { cache: path }));
  if (options.json) return printJson({ count: 0, freedBytes: 0, setAside: aside });
  const kept = aside === null ? [] : [`The old file is now ${oneLine(aside)}. Delete it to free its space.`];
  return print(['The cache was damaged, so an empty one has taken its place.', ...kept]);
}

export const nuke = defineCommand<{ yes?: boolean; dryRun?: boolean }>({
  name: 'nuke',
  summary: 'Delete every entry, and give the disk space back',
  examples: ['nuke', 'nuke --yes --cache scraper.db'],
  configure: (command) =>
    command
      .option('-y, --yes', 'do not ask first')
      .option('--dry-run', 'count the entries, and change nothing'),
  async run(invocation): Promise<void> {
    const { options, signal } = invocation;
    if (options.dryRun) return dryRun('delete', { filter: '' }, invocation);

    let isConfirmed = options.yes;
    try {
      const { count, freedBytes } = await withCache(options, async ({ call }, cache) => {
        if (!isConfirmed) {
          const { count, bytes } = await call('pulse', { cache });
          await confirmNuke(`${entries(count)} (${formatBytes(bytes)}) from ${cache}`, signal);
          isConfirmed = true;
        }
        return call('nuke', { cache }, { signal });
      });
      if (options.json) return printJson({ count, freedBytes });
      return print([`Deleted ${entries(count)}, and freed ${formatBytes(freedBytes)}.`]);
    } catch (error) {
      if (!(error instanceof DamagedCacheError)) throw error;
      if (!isConfirmed) await confirmNuke(`the entries of the damaged cache ${error.path}`, signal);
      return startAfresh(error.path, options);
    }
  },
});
