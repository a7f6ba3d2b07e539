import './states.css';
import type { UseQueryResult } from '@tanstack/react-query';
import { CircleAlert, Info, LoaderCircle, type LucideIcon, TriangleAlert } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import { messageOf } from '../../shared/errors.ts';
import { formatCount } from '../../shared/format.ts';
import { Button } from './Button.tsx';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  text?: string;
  /** Buttons that lead on from here. */
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, text, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon aria-hidden />
      </span>
      <h2>{title}</h2>
      {text && <p className="muted">{text}</p>}
      {children && <div className="row">{children}</div>}
    </div>
  );
}

export function Failed({
  title,
  error,
  onRetry,
}: {
  title: string;
  error: unknown;
  onRetry(): void;
}): ReactNode {
  return (
    <div className="view" role="alert">
      <Empty icon={CircleAlert} title={title} text={messageOf(error)}>
        <Button onClick={onRetry}>Try again</Button>
      </Empty>
    </div>
  );
}

export function Spinner(): ReactNode {
  return <LoaderCircle className="spinner" aria-hidden />;
}

/** Fades in late, so that quick answers do not flash it. */
export function Loading({ text = 'Loading…' }: { text?: string }): ReactNode {
  return (
    <div className="empty loading muted" role="status">
      <Spinner />
      {text}
    </div>
  );
}

export function ProgressBar({ progress: { done, total } }: { progress: Progress }): ReactNode {
  return (
    <span className="row muted numeric">
      <progress className="progress" value={done} max={total} aria-label="Progress" />
      {formatCount(done)} of {formatCount(total)}
    </span>
  );
}

const NOTICE_ICONS = { info: Info, warn: TriangleAlert, bad: CircleAlert };

export function Notice({
  tone,
  children,
}: {
  tone: keyof typeof NOTICE_ICONS;
  children: ReactNode;
}): ReactNode {
  const Icon = NOTICE_ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon aria-hidden />
      <div className="grow">{children}</div>
    </div>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  /** Completes "Could not load …". */
  what: string;
  children(data: Data): ReactNode;
}

/** Shows a query's answer, or its loading or error state. */
export function Loaded<Data>({ query, what, children }: LoadedProps<Data>): ReactNode {
  if (query.isError)
    return <Failed title={`Could not load ${what}`} error={query.error} onRetry={query.refetch} />;
  return query.isPending ? <Loading /> : children(query.data);
}

/** Keeps a bug in one view from blanking the window. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error: unknown }> {
  override state: { error: unknown } = { error: null };

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (error === null) return this.props.children;
    return (
      <Failed
        title="This view failed"
        error={`${messageOf(error)} Your cache is not affected. If trying again does not help, restart Cachescope.`}
        onRetry={() => this.setState({ error: null })}
      />
    );
  }
}
