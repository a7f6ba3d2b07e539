import { Badge } from './facts.tsx';
import './freshness.css';
import type { ReactNode } from 'react';
import { type Lived, lifeAt } from './life.ts';
import { exactTime } from './time.ts';

/** A bar that drains as an entry ages, with the time that is left. */
export function Freshness({ entry, nowMs }: { entry: Lived; nowMs: number }): ReactNode {
  if (entry.edited)
    return (
      <span title="Served until it is restored or deleted">
        <Badge tone="violet">edited</Badge>
      </span>
    );
  const { state, left, label } = lifeAt(entry, nowMs);
  const title =
    entry.expiresAt === null
      ? undefined
      : `${state === 'fresh' ? 'Fresh until' : 'Stale since'} ${exactTime(entry.expiresAt)}`;
  return (
    <span className="freshness" data-state={state} title={title}>
      <span className="freshness-bar">{left > 0 && <span style={{ width: `${left * 100}%` }} />}</span>
      {state === 'fresh' && entry.expiresAt !== null && <span className="visually-hidden">fresh for </span>}
      <span className="numeric">{label}</span>
    </span>
  );
}
