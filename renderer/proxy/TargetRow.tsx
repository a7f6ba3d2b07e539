import { Play } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import { Button } from '../ui/Button.tsx';

const TIMEOUTS_S = [3, 10, 30, 60];
const TARGET_KEY = 'cachescope-proxy-target';

interface Aim {
  target: string;
  timeoutMs: number;
}

export function lastAim(): Aim {
  return { target: localStorage.getItem(TARGET_KEY) ?? '', timeoutMs: 10_000 };
}

/** Leaves out the login and the query, which may hold secrets. */
export function rememberTarget(target: string): void {
  const url = URL.parse(target);
  if (url?.protocol.startsWith('http')) localStorage.setItem(TARGET_KEY, url.origin + url.pathname);
}

interface TargetRowProps {
  aim: Aim;
  running: boolean;
  ref: Ref<HTMLInputElement>;
  onChange(aim: Aim): void;
  onCancel(): void;
}

export function TargetRow({ aim, running, ref, onChange, onCancel }: TargetRowProps): ReactNode {
  return (
    <div className="proxy-target">
      <label className="labelled grow">
        <span className="caption">Target</span>
        <input
          ref={ref}
          className="field mono"
          placeholder="A URL that you need to reach"
          dir="ltr"
          spellCheck={false}
          required
          value={aim.target}
          onChange={({ target }) => onChange({ ...aim, target: target.value })}
        />
      </label>
      <label className="labelled">
        <span className="caption">Timeout</span>
        <select
          className="field"
          value={aim.timeoutMs}
          onChange={({ target }) => onChange({ ...aim, timeoutMs: Number(target.value) })}
        >
          {TIMEOUTS_S.map((seconds) => (
            <option key={seconds} value={seconds * 1000}>
              {seconds} s
            </option>
          ))}
        </select>
      </label>
      {running && <Button onClick={onCancel}>Cancel</Button>}
      <Button type="submit" look="primary" icon={Play}>
        Test
      </Button>
    </div>
  );
}
