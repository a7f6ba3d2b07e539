import { formatBytes } from '../../../shared/format.ts';
import { defineCommand } from '../command.ts';
import { print, printJson } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

export const compact = defineCommand({
  name: 'compact',
  summary: 'Give back the disk space that deleted entries took',
  details: 'It rewrites the file, and other programs can store nothing meanwhile.',
  examples: ['compact', 'compact --cache scraper.db'],
  async run({ options, signal }): Promise<void> {
    const result = await withCache(options, ({ call }, cache) => call('compact', { cache }, { signal }));
    if (options.json) return printJson(result);
    return print([
      `Freed ${formatBytes(result.freedBytes)}. The cache takes ${formatBytes(result.diskBytes)} on disk.`,
    ]);
  },
});
