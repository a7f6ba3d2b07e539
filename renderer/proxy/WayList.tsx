import { Check, ListChecks, Plus, Signpost, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatMs } from '../../shared/format.ts';
import { STEP_TITLES, totalMs } from '../../shared/proxy/test-result.ts';
import { Button } from '../ui/Button.tsx';
import { Badge } from '../ui/facts.tsx';
import { Spinner } from '../ui/states.tsx';
import type { Run } from './use-test-runs.ts';
import { NEW_PROXY, type Way } from './ways.ts';

function LastResult({ run }: { run: Run | undefined }): ReactNode {
  if (run === undefined || run.unsaved || run.state === 'cancelled') return null;
  if (run.state === 'running') return <Spinner />;
  const test = run.mistake === undefined ? run.result?.test : undefined;
  const failed = test?.steps.find(({ ok }) => ok === false);
  return (
    <span
      className="way-result toned numeric"
      data-tone={test?.ok ? 'good' : 'bad'}
      title={run.mistake ?? test?.diagnosis?.problem}
    >
      {test?.ok ? <Check aria-hidden /> : <X aria-hidden />}
      <span className="visually-hidden">{test?.ok ? 'works in ' : 'failed: '}</span>
      {test?.ok ? formatMs(totalMs(test)) : failed ? STEP_TITLES[failed.step] : 'Not tested'}
    </span>
  );
}

interface WayListProps {
  ways: Way[];
  active: string;
  chosen: string;
  runOf(name: string): Run | undefined;
  busy: boolean;
  onChoose(name: string): void;
  onTestAll(): void;
  onCancelAll(): void;
  onAskRoute(): void;
}

export function WayList({
  ways,
  active,
  chosen,
  runOf,
  busy,
  onChoose,
  ...actions
}: WayListProps): ReactNode {
  return (
    <nav className="ways" aria-label="Profiles">
      <div className="bar">
        <h2 className="caption grow">Profiles</h2>
        <Button
          look="quiet"
          icon={busy ? X : ListChecks}
          onClick={busy ? actions.onCancelAll : actions.onTestAll}
        >
          {busy ? 'Stop all' : 'Test all'}
        </Button>
      </div>
      <ul className="scroll">
        {ways.map(({ name, title, hint }) => (
          <li key={name}>
            <button
              type="button"
              className="way"
              aria-current={name === chosen}
              onClick={() => onChoose(name)}
            >
              <span className="row">
                <strong className="truncate">{title}</strong>
                {name === active && <Badge tone="info">Active</Badge>}
                <LastResult run={runOf(name)} />
              </span>
              <span className="side-count truncate">{hint}</span>
            </button>
          </li>
        ))}
        <li>
          <button
            type="button"
            className="way way-new"
            aria-current={chosen === NEW_PROXY.name}
            onClick={() => onChoose(NEW_PROXY.name)}
          >
            <Plus aria-hidden />
            {NEW_PROXY.title}
          </button>
        </li>
      </ul>
      <div className="ways-foot">
        <Button look="quiet" icon={Signpost} onClick={actions.onAskRoute}>
          Which route will a URL take?
        </Button>
      </div>
    </nav>
  );
}
