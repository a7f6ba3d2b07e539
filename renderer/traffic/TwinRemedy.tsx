import { EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { Fragment } from 'react';
import type { Difference, NearTwin } from '../../shared/contract/traffic.ts';
import type { Rule } from '../../shared/rules.ts';
import { inspect } from '../inspector/inspect.ts';
import { showAnswer } from '../settings/use-settings.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { LineToCopy } from '../ui/LineToCopy.tsx';
import { attempt, showToast } from '../ui/toasts.tsx';

interface TwinProps {
  twin: NearTwin;
  /** Of the request that missed. */
  url: string;
  /** Set if it came from a client that no rule reaches. */
  ignoresRules?: boolean;
}

/** The option that gives a program's own client a rule. */
export function rulesOption(rule: Rule): string {
  return `rules: [${JSON.stringify(rule)}]`;
}

function Remedy({
  difference,
  url,
  ignoresRules,
}: Omit<TwinProps, 'twin'> & { difference: Difference }): ReactNode {
  const { ignore, names, remedy } = difference;
  if (ignore === undefined) return <p className="muted">{remedy}</p>;
  const listed = names.join(', ');
  if (ignoresRules) {
    return (
      <>
        <p className="muted">
          This program does not follow your rules. If that does not change the page, give its client this
          option:
        </p>
        <LineToCopy
          text={rulesOption({ pattern: `${new URL(url).origin}/*`, mode: 'default', ...ignore })}
          what="the option"
        />
      </>
    );
  }
  const add = async (): Promise<void> => {
    const { pattern, settings } = await inspect('ignoreInRule', { url, ...ignore });
    showAnswer(settings);
    showToast(
      'done',
      `The rule for ${pattern} now ignores ${listed}. Each page is fetched once more, and then hits.`,
    );
  };
  return (
    <div className="row twin-remedy">
      <Button icon={EyeOff} onClick={() => attempt(add)}>
        Ignore <code>{listed}</code> for this host
      </Button>
      <span className="muted">
        {difference.kind === 'cookie'
          ? 'For a login, run with --identity NAME instead.'
          : 'Do so only if it does not change the page.'}
      </span>
    </div>
  );
}

/** How a request differs from the stored one that it came nearest to, and what would make it a hit. */
export function TwinRemedy({ twin, ...request }: TwinProps): ReactNode {
  const { openEntry } = useWorkspace();
  return (
    <div className="twin">
      <p>
        {twin.text}{' '}
        <button type="button" className="twin-link" title={twin.url} onClick={() => openEntry(twin.entryId)}>
          Open that entry
        </button>
      </p>
      {twin.differences.map((difference) => (
        <Fragment key={difference.kind}>
          {difference.values && (
            <dl className="traffic-vary">
              <dt>This request</dt>
              <dd className="mono">{difference.values.now}</dd>
              <dt>Stored for</dt>
              <dd className="mono">{difference.values.stored}</dd>
            </dl>
          )}
          <Remedy difference={difference} {...request} />
        </Fragment>
      ))}
    </div>
  );
}
