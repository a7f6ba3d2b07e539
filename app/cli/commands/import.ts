import { cachescopeHome, defaultCachePath } from '../../../main/home.ts';
import { absoluteLocation } from '../../../main/store/redis/address.ts';
import { defineCommand } from '../command.ts';
import { addFilterArgument, readFilter } from '../filter-argument.ts';
import { showStatus } from '../terminal.ts';
import { onProgress, printTransfer } from '../transfer-output.ts';
import { withCache } from '../with-cache.ts';

export const importCommand = defineCommand({
  name: 'import',
  summary: 'Copy another cache or a HAR file into this cache',
  details: 'The entries can then be re-fetched and served offline. --cache is created if it is missing.',
  examples: ['import capture.har', 'import ~/.npm/_cacache type:json --cache npm.db'],
  configure: (command) => addFilterArgument(command.argument('<path>', 'the cache to copy from')),
  async run({ args: [path = '', ...terms], options, signal }): Promise<void> {
    const selection = { filter: await readFilter(terms) };
    // The source is opened first, so that a mistyped path creates no cache.
    const report = await withCache({ cache: path }, async ({ call }, from) => {
      const location = absoluteLocation(options.cache ?? defaultCachePath(cachescopeHome()));
      const { id } = await call('openCache', { location, create: true });
      return call('importCache', { cache: id, from, selection }, { signal, onProgress });
    }).finally(() => showStatus(''));
    await printTransfer('Imported', report, options);
    signal.throwIfAborted();
  },
});
