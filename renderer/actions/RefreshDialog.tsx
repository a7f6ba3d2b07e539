import './actions.css';
import type { ReactNode } from 'react';
import type { DiffLine, ResponseDiff } from '../../shared/contract/bodies.ts';
import type { RefreshReport, RefreshResult } from '../../shared/contract/requests.ts';
import { formatCount } from '../../shared/format.ts';
import { Dialog, showDialog } from '../ui/Dialog.tsx';
import { Badge, Status, type Tone, Url } from '../ui/facts.tsx';
import { showToast } from '../ui/toasts.tsx';

const OUTCOME_TONES: Record<RefreshResult['outcome'], Tone> = {
  unchanged: 'neutral',
  changed: 'info',
  gone: 'warn',
  failed: 'bad',
};
const SIGNS: Record<DiffLine['change'], string> = { same: ' ', added: '+', removed: '−', skipped: ' ' };

function DiffLines({ lines }: { lines: DiffLine[] }): ReactNode {
  if (lines.length === 0) return null;
  return (
    <div className="diff mono" dir="ltr">
      {lines.map(({ change, text }, line) => (
        <div key={line} data-change={change}>
          <span className="diff-sign">{SIGNS[change]}</span>
          <span className="grow">{text}</span>
        </div>
      ))}
    </div>
  );
}

function DiffDialog({ result, diff }: { result: RefreshResult; diff: ResponseDiff }): ReactNode {
  return (
    <Dialog wide title="What changed" description={<Url whole url={result.url} />}>
      <p className="row">
        <Badge tone={OUTCOME_TONES[result.outcome]}>{result.outcome}</Badge>
        <span className="grow">{result.summary}</span>
        {diff.status.before !== diff.status.after && (
          <span>
            <Status status={diff.status.before} /> → <Status status={diff.status.after} />
          </span>
        )}
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section className="scroll stack" aria-label="Differences" tabIndex={0}>
        <h3 className="caption">Body</h3>
        <p className="muted">{diff.body.summary}</p>
        <DiffLines lines={diff.body.lines} />
        {diff.headers.length > 0 && <h3 className="caption">Headers</h3>}
        <DiffLines lines={diff.headers} />
      </section>
    </Dialog>
  );
}

function ResultsDialog({ results, summary }: { results: RefreshResult[]; summary: string }): ReactNode {
  return (
    <Dialog wide title="What the origins said" description={summary}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <ul className="scroll refresh-results" aria-label="Results" tabIndex={0}>
        {results.map(({ id, url, outcome, summary }) => (
          <li key={id}>
            <Badge tone={OUTCOME_TONES[outcome]}>{outcome}</Badge>
            <Url url={url} />
            <p className="muted">{summary}</p>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}

/** A change to one entry opens its diff. Anything else is a message, with the details a click away. */
export function showRefreshReport({ counts, results }: RefreshReport): void {
  const kind = counts.failed > 0 ? 'failed' : 'done';
  const [only] = results;
  if (only === undefined) {
    showToast('note', 'There was nothing to ask about.');
  } else if (results.length > 1) {
    const parts = Object.entries(counts).filter(([, count]) => count > 0);
    const summary = `${parts.map(([outcome, count]) => `${formatCount(count)} ${outcome}`).join(', ')}.`;
    showToast(kind, summary, {
      label: 'Details',
      run: () => showDialog(<ResultsDialog results={results} summary={summary} />),
    });
  } else if (only.diff === null) {
    showToast(kind, only.summary);
  } else {
    const dialog = <DiffDialog result={only} diff={only.diff} />;
    if (only.outcome === 'changed') showDialog(dialog);
    else showToast(kind, only.summary, { label: 'Show diff', run: () => showDialog(dialog) });
  }
}
