import { ArrowLeftRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/Button.tsx';
import { Url } from '../ui/facts.tsx';
import { Evidence } from './Evidence.tsx';
import type { Run } from './use-runs.ts';
import { type Correct, Verdict } from './Verdict.tsx';
import { Waterfall } from './Waterfall.tsx';
import { addressOf, compareWithDirect, formatMs, totalMs } from './wording.ts';

interface StepsProps {
  label: string;
  run: Run;
  scaleMs: number;
  children?: ReactNode;
}

function Steps({ label, run: { result, state, target }, scaleMs, children }: StepsProps): ReactNode {
  if (result === undefined) return null;
  const { route, test } = result;
  return (
    <div className="card proxy-steps">
      <div className="row">
        <strong className="truncate">{route.proxy ? `Through ${addressOf(route.proxy)}` : 'Direct'}</strong>
        <span className="muted">to</span>
        <span className="grow">
          <Url url={target} />
        </span>
        {state === 'done' && <strong className="numeric">{formatMs(totalMs(test))}</strong>}
      </div>
      <Waterfall label={label} steps={test.steps} running={state === 'running'} scaleMs={scaleMs} />
      {children}
    </div>
  );
}

interface OutcomeProps {
  run: Run;
  onCorrect: Correct;
  onCompare(): void;
}

export function Outcome({ run, onCorrect, onCompare }: OutcomeProps): ReactNode {
  const { result, direct, state } = run;
  const scaleMs = Math.max(...[result, direct?.result].map((each) => (each ? totalMs(each.test) : 0)));
  const comparable = state === 'done' && result?.route.proxy && (!direct || direct.state === 'cancelled');
  return (
    <>
      <div role="status">
        <Verdict run={run} onCorrect={onCorrect} />
      </div>
      <Steps label="Steps" run={run} scaleMs={scaleMs}>
        {result?.route.rule && <p className="muted">{result.route.rule}</p>}
        {comparable && (
          <p className="proxy-compare">
            <Button look="quiet" icon={ArrowLeftRight} onClick={onCompare}>
              Compare with direct
            </Button>
          </p>
        )}
      </Steps>
      {direct && result && (
        <Steps label="Direct steps" run={direct} scaleMs={scaleMs}>
          {direct.state === 'done' && direct.result && (
            <p role="status">
              <strong>{direct.mistake ?? compareWithDirect(result.test, direct.result.test)}</strong>
            </p>
          )}
        </Steps>
      )}
      {result && state !== 'running' && <Evidence test={result.test} />}
    </>
  );
}
