import './transfer.css';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import type { CallOptions } from '../../shared/contract/calls.ts';
import { Notice, ProgressBar, Spinner } from '../ui/states.tsx';

interface Transfer {
  start(): void;
  running: boolean;
  /** The progress, or what went wrong. */
  status: ReactNode;
}

/** Work that runs within a dialog, so that a mistake can be put right there. Closing the dialog cancels it. */
export function useTransfer(work: (options: Required<CallOptions<Progress>>) => Promise<void>): Transfer {
  const controller = useRef<AbortController>(undefined);
  const [progress, onProgress] = useState<Progress | null>(null);
  const { mutate, isPending, error } = useMutation({
    mutationFn() {
      controller.current = new AbortController();
      onProgress(null);
      return work({ signal: controller.current.signal, onProgress });
    },
  });
  useEffect(() => () => controller.current?.abort(), []);

  const working = progress ? (
    <ProgressBar progress={progress} />
  ) : (
    <p className="row muted">
      <Spinner /> Starting…
    </p>
  );
  return {
    start: () => mutate(),
    running: isPending,
    status: isPending ? working : error && <Notice tone="bad">{error.message}</Notice>,
  };
}
