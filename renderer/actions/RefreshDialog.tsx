import { ArrowLeft, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useState } from 'react';
import type { CacheInfo } from '../../shared/contract/caches.ts';
import type { RefreshReport, RefreshResult } from '../../shared/contract/requests.ts';
import { formatCount } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { Button } from '../ui/Button.tsx';
import { closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import type { Tone } from '../ui/facts.tsx';
import { Badge, Url } from '../ui/facts.tsx';
import { Loaded } from '../ui/states.tsx';
import { showToast } from '../ui/toasts.tsx';
import { undo } from './changes.ts';
import { Comparison, Diff, Differences } from './Diff.tsx';

const OUTCOME_TONES: Record<RefreshResult['outcome'], Tone> = {
  unchanged: 'neutral',
  changed: 'info',
  gone: 'warn',
  failed: 'bad',
};

function ChangeDialog({
  result,
  action,
  children,
}: {
  result: RefreshResult;
  action: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <Dialog wide title="What changed" description={<Url whole url={result.url} />}>
      <p className="row">
        <Badge tone={OUTCOME_TONES[result.outcome]}>{result.outcome}</Badge>
        <span className="grow">{result.summary}</span>
        {action}
      </p>
      <Differences>{children}</Differences>
    </Dialog>
  );
}

/** From the entry's history, so that a report need not hold hundreds of diffs. */
function LatestChange({ cache, id }: { cache: string; id: string }): ReactNode {
  return (
    <Loaded query={useCall('history', { cache, id })} what="the history">
      {([current, previous]) =>
        current && previous ? (
          <Comparison
            cache={cache}
            before={{ id, version: previous.version }}
            after={{ id, version: current.version }}
          />
        ) : (
          <p className="muted">The earlier response is not in this entry’s history.</p>
        )
      }
    </Loaded>
  );
}

function UndoButton({ cache, token }: { cache: CacheInfo; token: string | null }): ReactNode {
  if (token === null) return null;
  const run = (): void => {
    closeDialog();
    void undo(cache, token);
  };
  return (
    <Button icon={Undo2} onClick={run}>
      Undo the re-fetch
    </Button>
  );
}

function ResultsDialog({
  cache,
  report,
  summary,
}: {
  cache: CacheInfo;
  report: RefreshReport;
  summary: string;
}): ReactNode {
  const [opened, open] = useState<RefreshResult>();
  if (opened) {
    return (
      <ChangeDialog
        result={opened}
        action={
          <Button icon={ArrowLeft} onClick={() => open(undefined)}>
            All results
          </Button>
        }
      >
        <LatestChange cache={cache.id} id={opened.id} />
      </ChangeDialog>
    );
  }
  return (
    <Dialog wide title="What the origins said" description={summary}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <ul className="scroll refresh-results" aria-label="Results" tabIndex={0}>
        {report.results.map((result) => (
          <li key={result.id}>
            <Badge tone={OUTCOME_TONES[result.outcome]}>{result.outcome}</Badge>
            <Url url={result.url} />
            {result.outcome === 'changed' && cache.unable.undo === undefined && (
              <Button onClick={() => open(result)}>Show diff</Button>
            )}
            <p className="muted">{result.summary}</p>
          </li>
        ))}
      </ul>
      <div>
        <UndoButton cache={cache} token={report.undo} />
      </div>
    </Dialog>
  );
}

/** A change to one entry opens its diff. Anything else is a message, with the details a click away. */
export function showRefreshReport(cache: CacheInfo, report: RefreshReport): void {
  const { counts, results } = report;
  const kind = counts.failed > 0 ? 'failed' : 'done';
  const [only] = results;
  if (only === undefined) {
    showToast('note', 'There was nothing to ask about.');
  } else if (results.length > 1) {
    const parts = Object.entries(counts).filter(([, count]) => count > 0);
    const summary = `${parts.map(([outcome, count]) => `${formatCount(count)} ${outcome}`).join(', ')}.`;
    showToast(kind, summary, {
      label: 'Details',
      run: () => showDialog(<ResultsDialog cache={cache} report={report} summary={summary} />),
    });
  } else if (only.diff === null) {
    showToast(kind, only.summary);
  } else {
    const dialog = (
      <ChangeDialog result={only} action={<UndoButton cache={cache} token={report.undo} />}>
        <Diff diff={only.diff} />
      </ChangeDialog>
    );
    if (only.outcome === 'changed') showDialog(dialog);
    else showToast(kind, only.summary, { label: 'Show diff', run: () => showDialog(dialog) });
  }
}
