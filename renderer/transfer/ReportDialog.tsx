import { describeEviction } from '../../shared/changes.ts';
import './transfer.css';
import type { ReactNode } from 'react';
import type { TransferReport } from '../../shared/contract/transfer.ts';
import { formatCount } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { showToast } from '../ui/toasts.tsx';

function ReportDialog({ title, skipped }: Pick<TransferReport, 'skipped'> & { title: string }): ReactNode {
  const total = skipped.reduce((sum, { count }) => sum + count, 0);
  return (
    <Dialog title={title} description={`Skipped ${countEntries(total)}:`}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <ul className="scroll skipped" aria-label="Skipped" tabIndex={0}>
        {skipped.map(({ reason, count }) => (
          <li key={reason}>
            <strong className="numeric">{formatCount(count)}</strong> <span>{reason}</span>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}

/** Ends an import or an export: with a message, or with the reasons if entries were skipped. */
export function showReport(
  verb: string,
  { count, skipped, evicted }: TransferReport,
  destination: string,
): void {
  if (evicted) showToast('failed', describeEviction(evicted));
  const title = `${verb} ${countEntries(count)}`;
  if (skipped.length > 0) {
    showDialog(<ReportDialog title={title} skipped={skipped} />);
    return;
  }
  closeDialog();
  showToast('done', `${title} to ${destination}.`);
}
