import './toasts.css';
import { CircleAlert, CircleCheck, Info, X } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import type { CallOptions } from '../../shared/contract/calls.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { Button, IconButton } from './Button.tsx';
import { ProgressBar, Spinner } from './states.tsx';
import { createStore } from './store.ts';

const SHOWN_MS = 8000;

interface Toast {
  id: number;
  kind: 'done' | 'note' | 'failed' | 'working';
  text: string;
  progress?: Progress;
  action?: { label: string; run(): void };
}

const toasts = createStore<Toast[]>([]);
let lastId = 0;

function dismiss(id: number): void {
  toasts.set(toasts.get().filter((toast) => toast.id !== id));
}

/** A new message replaces the last one. Work in progress stays on screen. */
export function showToast(kind: Toast['kind'], text: string, action?: Toast['action']): number {
  const working = toasts.get().filter((toast) => toast.kind === 'working');
  toasts.set([...working, { id: ++lastId, kind, text, action }]);
  return lastId;
}

/** A failure belongs to the view in which it happened. */
export function dismissFailures(): void {
  toasts.set(toasts.get().filter(({ kind }) => kind !== 'failed'));
}

/** Runs quick work, and shows its failure. */
export async function attempt(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    showToast('failed', messageOf(error));
  }
}

/** Shows progress and a Cancel button while `work` runs. A failure is shown, and gives `undefined`. */
export async function runJob<Result>(
  text: string,
  work: (options: Required<CallOptions<Progress>>) => Promise<Result>,
): Promise<Result | undefined> {
  const controller = new AbortController();
  const id = showToast('working', text, { label: 'Cancel', run: () => controller.abort() });
  const onProgress = (progress: Progress): void =>
    toasts.set(toasts.get().map((toast) => (toast.id === id ? { ...toast, progress } : toast)));
  try {
    return await work({ signal: controller.signal, onProgress });
  } catch (error) {
    showToast(codeOf(error) === 'CANCELLED' ? 'note' : 'failed', messageOf(error));
    return undefined;
  } finally {
    dismiss(id);
  }
}

export async function copyText(text: string, what: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    showToast('done', `Copied ${what}.`);
  } catch (error) {
    showToast(
      'failed',
      `Could not copy (${messageOf(error)}). Allow this page to use the clipboard, then try again.`,
    );
  }
}

const ICONS = {
  done: <CircleCheck aria-hidden />,
  note: <Info aria-hidden />,
  failed: <CircleAlert aria-hidden />,
  working: <Spinner />,
};

function ToastItem({ id, kind, text, progress, action }: Toast): ReactNode {
  const [held, setHeld] = useState(false);
  useEffect(() => {
    if (held || kind === 'working' || kind === 'failed') return;
    const timer = setTimeout(() => dismiss(id), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [id, kind, held]);

  return (
    <div
      className="toast"
      data-kind={kind}
      onPointerEnter={() => setHeld(true)}
      onPointerLeave={() => setHeld(false)}
    >
      {ICONS[kind]}
      <span className="grow">{text}</span>
      {progress && (
        <span aria-live="off">
          <ProgressBar progress={progress} />
        </span>
      )}
      {action && <Button onClick={action.run}>{action.label}</Button>}
      {kind !== 'working' && <IconButton icon={X} label="Dismiss" onClick={() => dismiss(id)} />}
    </div>
  );
}

export function ToastHost(): ReactNode {
  return (
    <section className="toasts" aria-label="Notifications" aria-live="polite">
      {toasts.useValue().map((toast) => (
        <ToastItem key={toast.id} {...toast} />
      ))}
    </section>
  );
}
