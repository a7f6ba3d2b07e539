import { QUOTAS, type Quota } from '../../shared/throttles.ts';
import type { Awaitable } from './store.ts';

/** Requests are remembered for as long as the longest window. */
export const REMEMBERED_MS = Math.max(...QUOTAS.map(({ windowMs }) => windowMs));

/** A request dated later than this shows that the clock has been set back. It is then dated now. */
export const CLOCK_SLACK_MS = 60_000;

export interface Limits {
  spacingMs: number;
  perHour?: number | undefined;
  perDay?: number | undefined;
}

/** Why a request may not go yet. */
export interface Obstacle {
  cause: 'spacing' | 'pause' | Quota;
  untilMs: number;
}

export interface Spending {
  count: number;
  /** When the first of these requests was sent. */
  oldestMs: number | null;
}

/** The requests that throttled hosts have had, for everyone who shares a cache. */
export interface Ledger {
  /** In one atomic step, counts a request if it may go now. If not, it counts nothing and says why. */
  take(host: string, limits: Limits, now: () => number): Awaitable<Obstacle | undefined>;
  /** Holds back all requests to `host`. It never shortens a pause. */
  pause(host: string, untilMs: number): Awaitable<void>;
  pausedUntil(host: string): Awaitable<number | undefined>;
  /** Looks only at the latest `atMost` requests. */
  spentAfter(host: string, afterMs: number, atMost: number): Awaitable<Spending>;
  hosts(): Awaitable<string[]>;
}

interface History {
  pausedUntilMs: number | undefined;
  /** When the nth latest request was sent, counting from 1. */
  sentAt(nthLatest: number): number | undefined;
}

/** The obstacle that lasts longest. A quota of n is free once the nth latest request has left its window. */
export function obstacleIn(history: History, limits: Limits, nowMs: number): Obstacle | undefined {
  const after = (nth: number | undefined, ms: number): number =>
    (nth === undefined || ms === 0 ? -Infinity : (history.sentAt(nth) ?? -Infinity)) + ms;
  const obstacles: Obstacle[] = [
    { cause: 'spacing', untilMs: after(1, limits.spacingMs) },
    { cause: 'pause', untilMs: history.pausedUntilMs ?? -Infinity },
    ...QUOTAS.map((quota) => ({ cause: quota, untilMs: after(limits[quota.name], quota.windowMs) })),
  ];
  return obstacles.filter(({ untilMs }) => untilMs > nowMs).sort((a, b) => b.untilMs - a.untilMs)[0];
}

/** For a client whose store keeps no ledger. */
export class MemoryLedger implements Ledger {
  /** The oldest first. */
  readonly #sent = new Map<string, number[]>();
  readonly #pauses = new Map<string, number>();

  take(host: string, limits: Limits, now: () => number): Obstacle | undefined {
    const nowMs = now();
    const sent = this.#sent.get(host) ?? [];
    this.#sent.set(host, sent);
    while ((sent[0] ?? nowMs) <= nowMs - REMEMBERED_MS) sent.shift();
    sent.fill(nowMs, sent.findLastIndex((atMs) => atMs <= nowMs + CLOCK_SLACK_MS) + 1);
    const sentAt = (nth: number): number | undefined => sent.at(-nth);
    const obstacle = obstacleIn({ pausedUntilMs: this.pausedUntil(host), sentAt }, limits, nowMs);
    if (obstacle === undefined) sent.push(nowMs);
    return obstacle;
  }

  pause(host: string, untilMs: number): void {
    this.#pauses.set(host, Math.max(untilMs, this.pausedUntil(host) ?? untilMs));
  }

  pausedUntil(host: string): number | undefined {
    return this.#pauses.get(host);
  }

  spentAfter(host: string, afterMs: number, atMost: number): Spending {
    const sent =
      this.#sent
        .get(host)
        ?.slice(-atMost)
        .filter((atMs) => atMs > afterMs) ?? [];
    return { count: sent.length, oldestMs: sent[0] ?? null };
  }

  hosts(): string[] {
    return [...this.#sent.keys()];
  }
}
