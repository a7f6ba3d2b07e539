import { useState } from 'react';
import type { ProxyChoice } from '../../shared/contract/calls.ts';
import type { RoutedTest } from '../../shared/contract/proxies.ts';
import { messageOf } from '../../shared/errors.ts';
import { inspect } from '../inspector/inspect.ts';

interface Trial {
  /** May throw, for fields that do not make a proxy. */
  choose(): ProxyChoice;
  target: string;
  timeoutMs: number;
  /** Whether it tests edits, and so says nothing about the saved profile. */
  unsaved?: boolean;
}

/** One test, from its start to its end. */
export interface Run extends Trial {
  state: 'running' | 'done' | 'cancelled';
  result?: RoutedTest;
  /** Why the test could not be made. */
  mistake?: string;
  /** The same target without a proxy, once asked for. */
  direct?: Run;
  /** When `result` arrived, by `performance.now`. */
  heardAtMs: number;
  endedAtMs?: number;
  controller: AbortController;
}

interface Runs {
  /** The last run of each way, by its name. */
  of(name: string): Run | undefined;
  start(name: string, trial: Trial): void;
  compare(name: string): void;
  /** Stops the run of one way, or all of them. */
  cancel(name?: string): void;
  /** Hands a run to a profile that was just saved, which it may not have tested. Without one, it is forgotten. */
  move(from: string, to?: string): void;
  busy: boolean;
}

async function follow(run: Run, report: (change: Partial<Run>) => void): Promise<void> {
  const { choose, target, timeoutMs, controller } = run;
  const onProgress = (result: RoutedTest): void => report({ result, heardAtMs: performance.now() });
  const options = { signal: controller.signal, onProgress };
  try {
    const result = await inspect('testProxy', { via: choose(), target, timeoutMs }, options);
    report({ state: 'done', result });
  } catch (error) {
    report(controller.signal.aborted ? { state: 'cancelled' } : { state: 'done', mistake: messageOf(error) });
  }
  report({ endedAtMs: performance.now() });
}

function begin(trial: Trial): Run {
  return { ...trial, state: 'running', heardAtMs: performance.now(), controller: new AbortController() };
}

export function isRunning(run: Run | undefined): boolean {
  return run?.state === 'running' || run?.direct?.state === 'running';
}

function stop(run: Run | undefined): void {
  run?.controller.abort();
  run?.direct?.controller.abort();
}

export function useTestRuns(): Runs {
  const [runs, setRuns] = useState<ReadonlyMap<string, Run>>(new Map());

  // A run is known by its controller, so the reports of one that was replaced change nothing.
  function amend({ controller }: Run, change: Partial<Run>): void {
    const amended = (run: Run): Run =>
      run.controller === controller
        ? { ...run, ...change }
        : { ...run, direct: run.direct && amended(run.direct) };
    setRuns((all) => new Map([...all].map(([name, run]) => [name, amended(run)])));
  }

  return {
    of: (name) => runs.get(name),
    start(name, trial) {
      stop(runs.get(name));
      const run = begin(trial);
      setRuns((all) => new Map(all).set(name, run));
      void follow(run, (change) => amend(run, change));
    },
    compare(name) {
      const run = runs.get(name);
      if (run === undefined) return;
      const direct = begin({
        choose: () => ({ from: 'direct' }),
        target: run.target,
        timeoutMs: run.timeoutMs,
      });
      amend(run, { direct });
      void follow(direct, (change) => amend(direct, change));
    },
    cancel(name) {
      for (const run of name === undefined ? runs.values() : [runs.get(name)]) stop(run);
    },
    move(from, to) {
      setRuns((all) => {
        const next = new Map(all);
        const run = all.get(from);
        next.delete(from);
        return run && to !== undefined ? next.set(to, { ...run, unsaved: true }) : next;
      });
    },
    busy: [...runs.values()].some(isRunning),
  };
}
