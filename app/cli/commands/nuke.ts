import { CachescopeError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import { defineCommand, UsageError } from '../command.ts';
import { dryRun, entries } from '../dry-run.ts';
import { oneLine, print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

async function confirm(what: string, signal: AbortSignal): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError(`This would delete ${what} for good. Add --yes to go ahead.`);
  const { createInterface } = await import('node:readline');
  process.stderr.write(`Delete ${oneLine(what)} for good? [y/N] `);
  const lines = createInterface({ input: process.stdin, signal });
  const { value: answer = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new CachescopeError('CANCELLED', 'Nothing was deleted.');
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

    const { count, freedBytes } = await withCache(options, async ({ call }, cache) => {
      if (!options.yes) {
        const { count, bytes } = await call('pulse', { cache });
        await confirm(`${entries(count)} (${formatBytes(bytes)}) from ${cache}`, signal);
      }
      return call('nuke', { cache }, { signal });
    });
    if (options.json) return printJson({ count, freedBytes });
    return print([`Deleted ${entries(count)}, and freed ${formatBytes(freedBytes)}.`]);
  },
});
