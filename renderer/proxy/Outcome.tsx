import { ArrowLeftRight } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { formatMs } from '../../shared/format.ts';
import type { TestStep } from '../../shared/proxy/test-result.ts';
import { totalMs } from '../../shared/proxy/test-result.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { Button } from '../ui/Button.tsx';
import { Url } from '../ui/facts.tsx';
import { Evidence } from './Evidence.tsx';
import { isRunning, type Run } from './use-test-runs.ts';
import { type Correct, Verdict } from './Verdict.tsx';
import { Waterfall } from './Waterfall.tsx';
import { addressOf, compareWithDirect } from './wording.ts';

const FRAME_MS = 50;

/** Renders again and again while `running`, so that a step which waits is seen to grow. */
function useFrames(running: boolean): void {
  const [, setFrame] = useState(0);
  useEffect(() => {
    if (!running) return;
    const timer = setInterval(() => setFrame((frame) => frame + 1), FRAME_MS);
    return () => clearInterval(timer);
  }, [running]);
}

/** A step that has no end lasts until now, or until the test was cancelled. */
function stepsOf(run: Run | undefined): TestStep[] {
  if (run?.result === undefined) return [];
  const waitedMs = (run.endedAtMs ?? performance.now()) - run.heardAtMs;
  return run.result.test.steps.map((step) => (step.ok === null ? { ...step, ms: step.ms + waitedMs } : step));
}

interface StepsProps {
  label: string;
  run: Run;
  steps: TestStep[];
  scaleMs: number;
  children?: ReactNode;
}

function Steps({ label, run: { result, state, target }, steps, scaleMs, children }: StepsProps): ReactNode {
  if (result === undefined) return null;
  const { route, test } = result;
  return (
    <div className="card proxy-steps">
      <div className="row">
        <strong className="truncate">{route.proxy ? `Through ${addressOf(route.proxy)}` : 'Direct'}</strong>
        <span className="muted">to</span>
        <span className="grow">
          <Url url={maskUrl(target)} />
        </span>
        {state === 'done' && <strong className="numeric">{formatMs(totalMs(test))}</strong>}
      </div>
      <Waterfall label={label} steps={steps} running={state === 'running'} scaleMs={scaleMs} />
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
  useFrames(isRunning(run));
  // The verdict stands just above, so the failed step need not repeat it.
  const steps = stepsOf(run).map((step) =>
    step.detail === result?.test.diagnosis?.problem ? { ...step, detail: 'It fails here.' } : step,
  );
  const directSteps = stepsOf(direct);
  const scaleMs = totalMs({ steps: [...steps, ...directSteps] });
  const comparable = state === 'done' && result?.route.proxy && (!direct || direct.state === 'cancelled');
  return (
    <>
      <div role="status">
        <Verdict run={run} onCorrect={onCorrect} />
      </div>
      <Steps label="Steps" run={run} steps={steps} scaleMs={scaleMs}>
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
        <Steps label="Direct steps" run={direct} steps={directSteps} scaleMs={scaleMs}>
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
