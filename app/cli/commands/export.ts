import { extname, resolve } from 'node:path';
import { Option } from 'commander';
import { EXPORT_FORMAT_IDS, EXPORT_FORMATS, type ExportFormatId } from '../../../shared/contract/transfer.ts';
import { defineCommand, UsageError } from '../command.ts';
import { addFilterArgument, readFilter } from '../filter-argument.ts';
import { showStatus } from '../terminal.ts';
import { onProgress, printTransfer } from '../transfer-output.ts';
import { withCache } from '../with-cache.ts';

interface ExportFlags {
  format?: ExportFormatId;
  reveal?: boolean;
  force?: boolean;
}

function formatOf(file: string): ExportFormatId {
  const given = extname(file).slice(1).toLowerCase();
  const format = ['cachescope', 'sqlite'].includes(given)
    ? 'cache'
    : EXPORT_FORMATS.find(({ extension }) => extension === given)?.id;
  if (format !== undefined) return format;
  throw new UsageError(
    `The name ${file} does not tell the format. End it in .har, .csv or .db, or give --format: ${EXPORT_FORMAT_IDS.join(', ')}.`,
  );
}

export const exportCommand = defineCommand<ExportFlags>({
  name: 'export',
  summary: 'Write entries as HAR, CSV, bodies, test fixtures or a new cache',
  examples: ['export all.har', 'export stale.csv is:stale', 'export images type:image --format bodies'],
  configure: (command) =>
    addFilterArgument(command.argument('<file>', 'the file or folder to write'))
      .addOption(
        new Option('--format <format>', 'in place of what the extension says').choices(EXPORT_FORMAT_IDS),
      )
      .option('--reveal', 'do not mask cookies and tokens')
      .option('--force', 'replace the file, or files of the same names in the folder'),
  async run({ args: [file = '', ...terms], options, signal }): Promise<void> {
    if (file === '' || file.startsWith('-')) throw new UsageError('Name the file or folder to write first.');
    const { format = formatOf(file), reveal = false, force: overwrite = false } = options;
    const input = {
      selection: { filter: await readFilter(terms) },
      format,
      path: resolve(file),
      reveal,
      overwrite,
    };
    const report = await withCache(options, ({ call }, cache) =>
      call('exportEntries', { cache, ...input }, { signal, onProgress }),
    ).finally(() => showStatus(''));
    return printTransfer('Exported', report, options);
  },
});
