import { describeEviction } from '../../shared/changes.ts';
import type { Progress } from '../../shared/contract/caches.ts';
import type { TransferReport } from '../../shared/contract/transfer.ts';
import { formatCount } from '../../shared/format.ts';
import { oneLine } from '../../shared/printable.ts';
import type { GlobalOptions } from './command.ts';
import { entries } from './dry-run.ts';
import { print, printJson, showStatus } from './terminal.ts';

export function onProgress({ done, total }: Progress): void {
  showStatus(`${formatCount(done)} of ${entries(total)}`);
}

export function printTransfer(verb: string, report: TransferReport, { json }: GlobalOptions): Promise<void> {
  if (json) return printJson(report);
  return print([
    `${verb} ${entries(report.count)}.`,
    ...report.skipped.map(({ reason, count }) => oneLine(`Skipped ${formatCount(count)}: ${reason}`)),
    ...(report.evicted ? [describeEviction(report.evicted)] : []),
  ]);
}
