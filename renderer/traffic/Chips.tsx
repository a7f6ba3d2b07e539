import type { ReactNode } from 'react';
import { TRAFFIC_RESULTS, type TrafficRow, VIAS } from '../../shared/contract/traffic.ts';
import { formatCount } from '../../shared/format.ts';
import type { Narrowing } from './narrowing.ts';
import { Result, VIA_WORDS } from './results.tsx';

interface GroupProps<Value> {
  label: string;
  values: readonly Value[];
  /** The value of each row in the log. */
  seen: readonly Value[];
  chosen: readonly Value[];
  onChange(chosen: Value[]): void;
  children(value: Value): ReactNode;
}

function Group<Value extends string>(props: GroupProps<Value>): ReactNode {
  const { label, values, seen, chosen, onChange, children } = props;
  return (
    <fieldset aria-label={label}>
      {values.map((value) => {
        const count = seen.filter((other) => other === value).length;
        const isChosen = chosen.includes(value);
        if (count === 0 && !isChosen) return null;
        return (
          <button
            key={value}
            type="button"
            aria-pressed={isChosen}
            onClick={() =>
              onChange(isChosen ? chosen.filter((other) => other !== value) : [...chosen, value])
            }
          >
            {children(value)} <span className="muted numeric">{formatCount(count)}</span>
          </button>
        );
      })}
    </fieldset>
  );
}

interface ChipsProps {
  rows: readonly TrafficRow[];
  narrowing: Narrowing;
  onChange(narrowing: Narrowing): void;
}

/** Sums the log up, and narrows it with a click. */
export function Chips({ rows, narrowing, onChange }: ChipsProps): ReactNode {
  return (
    <div className="traffic-chips">
      <Group
        label="Result"
        values={TRAFFIC_RESULTS}
        seen={rows.map(({ result }) => result)}
        chosen={narrowing.results}
        onChange={(results) => onChange({ ...narrowing, results })}
      >
        {(result) => <Result result={result} />}
      </Group>
      <Group
        label="Source"
        values={VIAS}
        seen={rows.map(({ via }) => via)}
        chosen={narrowing.vias}
        onChange={(vias) => onChange({ ...narrowing, vias })}
      >
        {(via) => VIA_WORDS[via]}
      </Group>
    </div>
  );
}
