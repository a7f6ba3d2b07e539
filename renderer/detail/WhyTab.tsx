import { History, Pencil } from 'lucide-react';
import { oneEntry, restore } from '../actions/changes.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import './why.css';
import { CircleCheck, CircleHelp, ClockAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { EntryDetail, Explanation, Term } from '../../shared/contract/entries.ts';
import { formatCount, formatDuration } from '../../shared/format.ts';
import { Badge, Moment, Reason, STATE_TONES, type Tone } from '../ui/facts.tsx';
import { Notice } from '../ui/states.tsx';
import { useNow } from '../ui/time.ts';
import { Timeline } from './Timeline.tsx';

type Next = NonNullable<Explanation['next']>;

const STATE_ICONS = { fresh: CircleCheck, stale: ClockAlert, unknown: CircleHelp };

const NEXT_ACTIONS: Record<Next['action'], { label: string; tone: Tone }> = {
  serve: { label: 'From the cache', tone: 'good' },
  revalidate: { label: 'Revalidates', tone: 'info' },
  fetch: { label: 'Downloads again', tone: 'warn' },
};

function Line({ sign, term, total }: { sign: string; term: Term; total?: boolean }): ReactNode {
  const seconds = Math.round(term.ms / 1000);
  return (
    <tr data-total={total}>
      <td className="muted">{sign}</td>
      <th scope="row">{term.label}</th>
      <td className="numeric muted">{Math.abs(seconds) >= 120 && formatDuration(term.ms)}</td>
      <td className="numeric">{formatCount(seconds)} s</td>
    </tr>
  );
}

function Arithmetic({ terms, age, lifetime }: NonNullable<Explanation['arithmetic']>): ReactNode {
  return (
    <table className="arithmetic" aria-label="Age against lifetime">
      <tbody>
        {terms.map((term, line) => (
          <Line key={term.label} sign={line === 0 ? '' : '+'} term={term} />
        ))}
        <Line sign="=" term={age} total />
        <Line sign={age.ms < lifetime.ms ? '<' : '≥'} term={lifetime} total />
      </tbody>
    </table>
  );
}

function ToolExpiry({ at, tool }: NonNullable<Explanation['toolExpiry']>): ReactNode {
  const nowMs = useNow();
  return (
    <section className="stack">
      <h3 className="caption">The tool’s own expiry</h3>
      {at === null ? (
        <p>For {tool}, this entry never expires.</p>
      ) : (
        <p>
          For {tool}, this entry {at > nowMs ? 'expires' : 'expired'} <Moment atMs={at} nowMs={nowMs} />.
        </p>
      )}
    </section>
  );
}

export function WhyTab({ entry: { row, explanation, twin } }: { entry: EntryDetail }): ReactNode {
  const { state, verdict, because, next, arithmetic, timeline, advice, toolExpiry } = explanation;
  const { cache } = useWorkspace();
  const Icon = row.edited ? Pencil : STATE_ICONS[state];
  return (
    <>
      {row.problem !== null && <Notice tone="bad">{row.problem}</Notice>}
      <div className="verdict" data-tone={row.edited ? 'violet' : STATE_TONES[state]}>
        <Icon aria-hidden />
        <div className="grow">
          <h3>{verdict}</h3>
          <p>{because}</p>
        </div>
      </div>
      {row.edited && (
        <div>
          <Button icon={History} onClick={() => restore(oneEntry(cache, row.id))}>
            Restore the original
          </Button>
        </div>
      )}
      {toolExpiry && <ToolExpiry {...toolExpiry} />}
      {next && (
        <section className="stack">
          <div className="row">
            <h3 className="caption">Next request</h3>
            <Badge tone={NEXT_ACTIONS[next.action].tone}>{NEXT_ACTIONS[next.action].label}</Badge>
          </div>
          <div>
            <p>{next.text}</p>
            <div className="muted">
              <Reason statement={next.reason} />
            </div>
          </div>
        </section>
      )}
      {twin && (
        <section className="stack">
          <h3 className="caption">Why it was fetched</h3>
          <p>{twin.text}</p>
          {twin.differences.map(({ kind, remedy }) => (
            <p key={kind} className="muted">
              {remedy}
            </p>
          ))}
        </section>
      )}
      {advice.length > 0 && (
        <section className="stack">
          <h3 className="caption">Advice</h3>
          {advice.map(({ level, text }) => (
            <Notice key={text} tone={level === 'warning' ? 'warn' : 'info'}>
              {text}
            </Notice>
          ))}
        </section>
      )}
      {timeline && (
        <section className="stack">
          <h3 className="caption">Timeline</h3>
          <Timeline {...timeline} />
        </section>
      )}
      {arithmetic && (
        <section className="stack">
          <h3 className="caption">Age against lifetime</h3>
          <Arithmetic {...arithmetic} />
        </section>
      )}
    </>
  );
}
