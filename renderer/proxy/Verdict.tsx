import { CircleCheck, CircleSlash, CircleX, ShieldPlus, TriangleAlert, WandSparkles } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RoutedTest } from '../../shared/contract/proxies.ts';
import { formatMs } from '../../shared/format.ts';
import { type Diagnosis, STEP_TITLES, totalMs } from '../../shared/proxy/test-result.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import type { Tone } from '../ui/facts.tsx';
import { Spinner } from '../ui/states.tsx';
import { type Draft, kindOf } from './draft.ts';
import type { Run } from './use-test-runs.ts';

export type Correct = (kind: Draft['kind']) => void;

interface BannerProps {
  tone: Tone;
  icon: ReactNode;
  title: string;
  children?: ReactNode;
}

function Banner({ tone, icon, title, children }: BannerProps): ReactNode {
  return (
    <div className="verdict proxy-verdict" data-tone={tone}>
      {icon}
      <div className="grow">
        <h3>{title}</h3>
        {children}
      </div>
    </div>
  );
}

function Remedy({ diagnosis, onCorrect }: { diagnosis: Diagnosis; onCorrect: Correct }): ReactNode {
  const { showSetting } = useWorkspace();
  const kind = diagnosis.correction && kindOf(diagnosis.correction);
  return (
    <>
      <p>
        <strong>What to try:</strong> {diagnosis.remedy}
      </p>
      {kind && (
        <Button look="primary" icon={WandSparkles} onClick={() => onCorrect(kind)}>
          Switch to {diagnosis.correction?.type.toUpperCase()} and test again
        </Button>
      )}
      {diagnosis.code === 'untrusted-certificate' && (
        <Button icon={ShieldPlus} onClick={() => showSetting('EXTRA_CA_CERTS')}>
          Set EXTRA_CA_CERTS…
        </Button>
      )}
    </>
  );
}

function Reached({ result: { route, test } }: { result: RoutedTest }): ReactNode {
  const { status = 0, statusText = '' } = test.response ?? {};
  const answer = `${status} ${statusText}`.trim();
  const subject = route.proxy ? 'The proxy' : 'The direct connection';
  if (status < 400)
    return (
      <Banner tone="good" icon={<CircleCheck aria-hidden />} title={`${subject} works.`}>
        <p>
          The target answered {answer} in {formatMs(totalMs(test))}.
        </p>
      </Banner>
    );
  return (
    <Banner
      tone="warn"
      icon={<TriangleAlert aria-hidden />}
      title={`${subject} works, but the answer is ${answer}.`}
    >
      <p>The response’s headers, in the transcript, may show who sent it.</p>
    </Banner>
  );
}

export function Verdict({ run, onCorrect }: { run: Run; onCorrect: Correct }): ReactNode {
  const { state, result, mistake } = run;
  const last = result?.test.steps.at(-1);
  const step = last ? STEP_TITLES[last.step] : 'the start';
  if (state === 'running')
    return (
      <Banner tone="info" icon={<Spinner />} title="Testing…">
        <p>
          Now at {step}. The test ends within {run.timeoutMs / 1000} s.
        </p>
      </Banner>
    );
  if (state === 'cancelled')
    return (
      <Banner tone="neutral" icon={<CircleSlash aria-hidden />} title="Cancelled.">
        <p>The test was stopped at {step}.</p>
      </Banner>
    );
  if (mistake !== undefined || result === undefined)
    return (
      <Banner tone="warn" icon={<TriangleAlert aria-hidden />} title="The test could not be made.">
        <p>{mistake}</p>
      </Banner>
    );
  const { diagnosis } = result.test;
  if (diagnosis === null) return <Reached result={result} />;
  return (
    <Banner tone="bad" icon={<CircleX aria-hidden />} title={diagnosis.problem}>
      <Remedy diagnosis={diagnosis} onCorrect={onCorrect} />
    </Banner>
  );
}
