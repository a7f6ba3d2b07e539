import type { ReactNode } from 'react';
import type { Explanation } from '../../shared/contract/entries.ts';
import { Moment } from '../ui/facts.tsx';

/** An entry's life as a bar, with a pointer at the present, and its events listed under it. */
export function Timeline({
  generatedAt,
  storedAt,
  expiresAt,
  grace,
  now,
}: NonNullable<Explanation['timeline']>): ReactNode {
  const start = Math.min(generatedAt, storedAt, expiresAt, now);
  const graceEnd = Math.max(expiresAt, ...grace.map(({ until }) => until));
  // A long grace period runs off the bar, rather than squeeze the fresh period to nothing.
  const shownMs = Math.max(expiresAt, now, storedAt) - start;
  const spanMs = Math.max(Math.min(Math.max(graceEnd - start, shownMs), 2 * shownMs) * 1.12, 1000);
  const at = (atMs: number): string => `${Math.min(100, (100 * (atMs - start)) / spanMs)}%`;

  // Each event is keyed with the colour of the period that it starts.
  const events = [
    ...(storedAt - generatedAt >= 2000
      ? [{ kind: 'generated', label: 'Made by the origin', atMs: generatedAt }]
      : []),
    { kind: 'stored', label: 'Stored', atMs: storedAt },
    {
      kind: grace.length > 0 ? 'grace' : 'expires',
      label: expiresAt > now ? 'Goes stale' : 'Went stale',
      atMs: expiresAt,
    },
    ...grace.map(({ label, until }) => ({
      kind: 'expires',
      label: `${label} ${until > now ? 'ends' : 'ended'}`,
      atMs: until,
    })),
  ];

  return (
    <>
      <div className="timeline" aria-hidden>
        <div className="timeline-track">
          <span data-kind="grace" style={{ width: at(graceEnd) }} />
          <span data-kind="stored" style={{ width: at(expiresAt) }} />
          <span data-kind="generated" style={{ width: at(Math.min(storedAt, expiresAt)) }} />
        </div>
        <span className="timeline-now" style={{ left: at(now) }}>
          now
        </span>
      </div>
      <dl className="timeline-events">
        {events.map(({ kind, label, atMs }) => (
          <div key={label} className="row">
            <dt className="row grow">
              <span className="timeline-key" data-kind={kind} />
              {label}
            </dt>
            <dd className="muted">
              <Moment atMs={atMs} nowMs={now} />
            </dd>
          </div>
        ))}
      </dl>
    </>
  );
}
