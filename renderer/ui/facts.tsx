import './facts.css';
import type { ReactNode } from 'react';
import type { EntryRow, EntryState } from '../../shared/contract/entries.ts';
import { formatBytes, formatRelative, plural } from '../../shared/format.ts';
import type { HeaderList } from '../../shared/headers.ts';
import type { CacheReason } from '../../shared/reasons.ts';
import { exactTime } from './time.ts';
import { splitUrl, visibleUrl } from './url.ts';

// The small facts that every view shows. Each reads like speech, and has its exact value on hover.

export type Tone = 'neutral' | 'good' | 'warn' | 'bad' | 'info' | 'violet';

export const STATE_TONES: Record<EntryState, Tone> = { fresh: 'good', stale: 'warn', unknown: 'neutral' };

export const HASH_ONLY =
  'This cache keeps only a hash of the URL. Paste a whole URL in the filter to find its entry.';

/** A damaged entry may have lost its URL for another reason. */
export function keepsOnlyHash({ url, problem }: EntryRow): boolean {
  return url === null && problem === null;
}

export function Unknown(): ReactNode {
  return (
    <span className="muted" title="This cache does not record it">
      <span aria-hidden>–</span>
      <span className="visually-hidden">unknown</span>
    </span>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

export function Bytes({ bytes }: { bytes: number | null }): ReactNode {
  if (bytes === null) return <Unknown />;
  return (
    <span className="numeric" title={plural(bytes, 'byte')}>
      {formatBytes(bytes)}
    </span>
  );
}

export function Moment({ atMs, nowMs }: { atMs: number | null; nowMs: number }): ReactNode {
  if (atMs === null) return <Unknown />;
  return (
    <span className="numeric" title={exactTime(atMs)}>
      {formatRelative(atMs, nowMs)}
    </span>
  );
}

function statusTone(status: number): Tone {
  if (status >= 400) return 'bad';
  return status >= 300 ? 'violet' : 'neutral';
}

export function Status({ status, text }: { status: number | null; text?: string }): ReactNode {
  if (status === null) return <Unknown />;
  return (
    <span className="status toned" data-tone={statusTone(status)}>
      {text ? `${status} ${text}` : status}
    </span>
  );
}

/** `whole` keeps the scheme and takes up to three lines. Otherwise the URL takes one line, and its host gives way first. */
export function Url({ url, whole = false }: { url: string | null; whole?: boolean }): ReactNode {
  if (url === null) return <span className="muted">Unknown URL</span>;
  const shown = visibleUrl(url);
  const { scheme, host, path } = splitUrl(shown);
  return (
    <bdi dir="ltr" className={whole ? 'url-whole' : 'url'} title={shown}>
      <span className="url-host">{whole ? scheme + host : host}</span>
      <span className="url-path">{path}</span>
    </bdi>
  );
}

export function Reason({ statement }: { statement: CacheReason }): ReactNode {
  return (
    <p className="reason">
      {statement.text} {statement.rule !== 'Cachescope' && <span className="rule">{statement.rule}</span>}
    </p>
  );
}

const CACHING_HEADERS = new Set([
  'age',
  'cache-control',
  'date',
  'etag',
  'expires',
  'last-modified',
  'pragma',
  'vary',
]);

/** Header lines in their order, with those that steer caching marked. */
export function HeaderLines({ headers }: { headers: HeaderList }): ReactNode {
  if (headers.length === 0) return <p className="muted">None.</p>;
  return (
    <dl className="header-lines mono">
      {headers.map(([name, value], line) => (
        <div key={line} data-caching={CACHING_HEADERS.has(name.toLowerCase())}>
          <dt>{name}</dt>
          <dd dir="ltr">{value}</dd>
        </div>
      ))}
    </dl>
  );
}
