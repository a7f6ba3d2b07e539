import { type Delay, type Limits, longestDelay } from '../../store/throttle-log.ts';

/** Runs the jobs of each key one at a time, in the order in which they came. */
export class HostQueues {
  readonly #tails = new Map<string, Promise<unknown>>();

  /** A job that is aborted while it stands in line is rejected at once, and never runs. */
  run(key: string, signal: AbortSignal | undefined, job: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const leave = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', leave, { once: true });
      const tail: Promise<unknown> = (this.#tails.get(key) ?? Promise.resolve())
        .then(() => (signal?.aborted ? undefined : job()))
        .then(resolve, reject)
        .finally(() => {
          signal?.removeEventListener('abort', leave);
          if (this.#tails.get(key) === tail) this.#tails.delete(key);
        });
      this.#tails.set(key, tail);
    });
  }
}

/** What this process alone knows of each host. It keeps the spacing while the shared log is out of reach. */
export class LocalSpacing {
  readonly #lastSentMs = new Map<string, number>();
  readonly #pausedUntilMs = new Map<string, number>();

  delay(host: string, { spacingMs }: Limits, nowMs: number): Delay | undefined {
    const lastSentMs = Math.min(this.#lastSentMs.get(host) ?? -Infinity, nowMs);
    this.#lastSentMs.set(host, lastSentMs);
    const history = { pausedUntilMs: this.#pausedUntilMs.get(host), sentAt: (): number => lastSentMs };
    return longestDelay(history, { spacingMs }, nowMs);
  }

  count(host: string, nowMs: number): void {
    this.#lastSentMs.set(host, nowMs);
  }

  pause(host: string, untilMs: number): void {
    this.#pausedUntilMs.set(host, Math.max(untilMs, this.#pausedUntilMs.get(host) ?? untilMs));
  }
}
