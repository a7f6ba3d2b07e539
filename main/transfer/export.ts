import { EXPORT_FORMATS, type ExportFormatId, type TransferReport } from '../../shared/contract/transfer.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import { type Destination, writeWhole } from './destination.ts';
import type { Batch } from './each-entry.ts';
import { writeBodies } from './formats/bodies.ts';
import { writeCsv } from './formats/csv.ts';
import { writeFixtures } from './formats/fixtures.ts';
import { writeHar } from './formats/har.ts';
import type { ExportOptions, Writer } from './formats/writer.ts';
import { importEntries } from './import.ts';

const WRITERS: Record<ExportFormatId, Writer> = {
  har: writeHar,
  csv: writeCsv,
  bodies: writeBodies,
  fixtures: writeFixtures,
  cache: writeCache,
};

export function exportEntries(
  batch: Batch,
  { format, ...destination }: { format: ExportFormatId } & Omit<Destination, 'isFolder'>,
  options: ExportOptions,
): Promise<TransferReport> {
  const isFolder = EXPORT_FORMATS.some(({ id, extension }) => id === format && extension === null);
  return writeWhole({ ...destination, isFolder }, async (draft) => {
    const report = await WRITERS[format](batch, draft, options);
    batch.work.signal?.throwIfAborted();
    return report;
  });
}

async function writeCache(batch: Batch, path: string, { rules }: ExportOptions): Promise<TransferReport> {
  const store = SqliteStore.open(path, { maxCacheBytes: false, maxEntryBytes: false });
  try {
    return await importEntries(batch, store, rules);
  } finally {
    store.close();
  }
}
