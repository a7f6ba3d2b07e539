import { SquareTerminal, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunInfo } from '../../shared/contract/traffic.ts';
import { formatMs, plural } from '../../shared/format.ts';
import { totalsOf } from '../../shared/traffic.ts';
import { IconButton } from '../ui/Button.tsx';
import { Badge } from '../ui/facts.tsx';
import { exactTime } from '../ui/time.ts';

export function RunHeading({ run: { command, summary, end } }: { run: RunInfo }): ReactNode {
  return (
    <>
      <SquareTerminal aria-hidden />
      <code className="truncate" title={command}>
        {command}
      </code>
      {end !== null && end.exitCode !== 0 && <Badge tone="bad">Exit {end.exitCode}</Badge>}
      <span className="muted numeric truncate">{totalsOf(summary)}</span>
    </>
  );
}

/** What the run told on its terminal when it ended. */
export function RunStory({ run, onClose }: { run: RunInfo; onClose(): void }): ReactNode {
  const { command, startedAt, end, summary } = run;
  const ending = end
    ? `took ${formatMs(end.at - startedAt)} · exit code ${end.exitCode}`
    : 'has not reported its end';
  return (
    <section className="traffic-story" aria-label="Selected run">
      <div className="traffic-story-head">
        <span className="traffic-result">
          <SquareTerminal aria-hidden />
          Run
        </span>
        <span className="grow muted truncate">
          {exactTime(startedAt)} · {ending}
        </span>
        <IconButton icon={X} label="Close the run" onClick={onClose} />
      </div>
      <dl className="traffic-steps scroll" tabIndex={0}>
        <div>
          <dt>Command</dt>
          <dd className="mono">{command}</dd>
        </div>
        <div>
          <dt>In all</dt>
          <dd>{totalsOf(summary)}</dd>
        </div>
        {summary.causes.map(({ count, cause, remedy }) => (
          <div key={cause}>
            <dt className="numeric">{plural(count, 'request')}</dt>
            <dd>
              {cause}
              {remedy && <p className="muted">{remedy}</p>}
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
