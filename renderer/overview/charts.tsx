import { ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Share } from '../../shared/contract/entries.ts';
import { formatCount } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { useWorkspace } from '../shell/context.ts';
import { Segmented } from '../ui/Button.tsx';
import { Bytes, type Tone } from '../ui/facts.tsx';

const MEASURES = [
  { value: 'bytes', label: 'Size' },
  { value: 'count', label: 'Entries' },
] as const;

export function percentOf(part: number, whole: number): string {
  return `${whole === 0 ? 0 : Math.round((100 * part) / whole)}%`;
}

interface Part {
  label: string;
  count: number;
  tone: Tone;
  /** Lists the entries that this part counts. */
  filter?: string;
}

/** One bar, divided among the parts of a whole. */
export function SplitChart({ title, parts }: { title: string; parts: Part[] }): ReactNode {
  const { showEntries } = useWorkspace();
  const whole = parts.reduce((sum, { count }) => sum + count, 0);
  return (
    <section className="card chart">
      <h2>{title}</h2>
      <div className="split-bar" aria-hidden>
        {parts.map(
          ({ label, count, tone }) =>
            count > 0 && <span key={label} data-tone={tone} style={{ flexGrow: count }} />,
        )}
      </div>
      <ul className="split-legend">
        {parts.map(({ label, count, tone, filter }) => {
          const text = (
            <>
              <span className="split-key" data-tone={tone} />
              {label}{' '}
              <span className="muted numeric">
                {formatCount(count)} · {percentOf(count, whole)}
              </span>
            </>
          );
          return (
            <li key={label}>
              {filter === undefined ? (
                <span>{text}</span>
              ) : (
                <button type="button" title={`List ${filter}`} onClick={() => showEntries(filter)}>
                  {text}
                  <ChevronRight className="muted" aria-hidden />
                </button>
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

/** A bar for each group of entries, which leads to that group's list. */
export function ShareChart({ title, shares }: { title: string; shares: Share[] }): ReactNode {
  const { showEntries } = useWorkspace();
  const [measure, setMeasure] = useState<'bytes' | 'count'>('bytes');
  const largest = Math.max(1, ...shares.map((share) => share[measure]));
  return (
    <section className="card chart" aria-label={title}>
      <div className="row">
        <h2 className="grow">{title}</h2>
        <Segmented label="Measure" options={MEASURES} value={measure} onChange={setMeasure} />
      </div>
      <ul>
        {shares
          .toSorted((a, b) => b[measure] - a[measure])
          .map((share) => (
            <li key={share.label}>
              <button
                type="button"
                className="share"
                title={`List ${share.filter}`}
                onClick={() => showEntries(share.filter)}
              >
                <bdi className="truncate" dir="ltr">
                  {share.label}
                </bdi>
                <span className="muted numeric">{countEntries(share.count)}</span>
                <Bytes bytes={share.bytes} />
                <span className="share-bar">
                  <span style={{ width: `${(100 * share[measure]) / largest}%` }} />
                </span>
              </button>
            </li>
          ))}
      </ul>
    </section>
  );
}
