import { Check, Minus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatMs } from '../../shared/format.ts';
import { STEP_TITLES, type TestStep } from '../../shared/proxy/test-result.ts';
import { Spinner } from '../ui/states.tsx';

const LOOKS = {
  passed: { tone: 'good', icon: <Check aria-hidden /> },
  failed: { tone: 'bad', icon: <X aria-hidden /> },
  running: { tone: 'info', icon: <Spinner /> },
  stopped: { tone: 'neutral', icon: <Minus aria-hidden /> },
};

function stateOf({ ok }: TestStep, running: boolean): keyof typeof LOOKS {
  if (ok === null) return running ? 'running' : 'stopped';
  return ok ? 'passed' : 'failed';
}

interface WaterfallProps {
  label: string;
  steps: TestStep[];
  running: boolean;
  /** The time that the full width stands for. Waterfalls that are compared share it. */
  scaleMs: number;
}

export function Waterfall({ label, steps, running, scaleMs }: WaterfallProps): ReactNode {
  const share = (ms: number): string => `${(ms / Math.max(scaleMs, 1)) * 100}%`;
  return (
    <ol className="waterfall" aria-label={label}>
      {steps.map((step, position) => {
        const state = stateOf(step, running);
        return (
          <li key={position} data-tone={LOOKS[state].tone} data-state={state}>
            {LOOKS[state].icon}
            <span className="step-title">
              {STEP_TITLES[step.step]} <span className="visually-hidden">{state}</span>
            </span>
            <span className="step-detail">{step.detail}</span>
            <span className="step-track" title={`Began after ${formatMs(step.startMs)}`}>
              <span style={{ left: share(step.startMs), width: share(step.ms) }} />
            </span>
            <span className="step-time numeric">{formatMs(step.ms)}</span>
          </li>
        );
      })}
    </ol>
  );
}
