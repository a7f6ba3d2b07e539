import { EXPORT_FORMATS, type ExportFormatId, type TransferReport } from '../../shared/contract/transfer.ts';
import { DEFAULT_MAX_VERSIONS } from '../../shared/settings/list.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import { NO_LIMITS } from '../store/store.ts';
import { type Destination, writeTo } from './destination.ts';
import type { TransferSet } from './each-entry.ts';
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
  transfer: TransferSet,
  { format, ...destination }: { format: ExportFormatId } & Omit<Destination, 'isFolder'>,
  options: ExportOptions,
): Promise<TransferReport> {
  const isFolder = EXPORT_FORMATS.some(({ id, extension }) => id === format && extension === null);
  return writeTo({ ...destination, isFolder }, async (draft) => {
    const report = await WRITERS[format](transfer, draft, options);
    transfer.job.signal?.throwIfAborted();
    return report;
  });
}

async function writeCache(
  transfer: TransferSet,
  path: string,
  { rules }: ExportOptions,
): Promise<TransferReport> {
  let limits = NO_LIMITS;
  const store = new SqliteStore(path, { limits: () => limits });
  try {
    const report = await importEntries(transfer, store, rules);
    limits = { maxVersions: transfer.source.maintenance?.space().maxVersions ?? DEFAULT_MAX_VERSIONS };
    store.file.capacity.saveLimits();
    return report;
  } finally {
    store.close();
  }
}
