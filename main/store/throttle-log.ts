import { QUOTAS, type Quota } from '../../shared/throttles.ts';

export type Awaitable<T> = T | Promise<T>;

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
export interface Delay {
  cause: 'spacing' | 'pause' | Quota;
  untilMs: number;
}

export interface SentCount {
  count: number;
  /** When the first of these requests was sent. */
  oldestMs: number | null;
}

/** The requests that throttled hosts have had, for everyone who shares a cache. */
export interface ThrottleLog {
  /** In one atomic step, counts a request if it may go now. If not, it counts nothing and says why. */
  take(host: string, limits: Limits, now: () => number): Awaitable<Delay | undefined>;
  /** Holds back all requests to `host`. It never shortens a pause. */
  pause(host: string, untilMs: number): Awaitable<void>;
  pausedUntil(host: string): Awaitable<number | undefined>;
  /** Looks only at the latest `atMost` requests. */
  sentAfter(host: string, afterMs: number, atMost: number): Awaitable<SentCount>;
  hosts(): Awaitable<string[]>;
}

interface History {
  pausedUntilMs: number | undefined;
  /** When the nth latest request was sent, counting from 1. */
  sentAt(nthLatest: number): number | undefined;
}

/** The obstacle that lasts longest. A quota of n is free once the nth latest request has left its window. */
export function longestDelay(history: History, limits: Limits, nowMs: number): Delay | undefined {
  const after = (nth: number | undefined, ms: number): number =>
    (nth === undefined || ms === 0 ? -Infinity : (history.sentAt(nth) ?? -Infinity)) + ms;
  const delays: Delay[] = [
    { cause: 'spacing', untilMs: after(1, limits.spacingMs) },
    { cause: 'pause', untilMs: history.pausedUntilMs ?? -Infinity },
    ...QUOTAS.map((quota) => ({ cause: quota, untilMs: after(limits[quota.name], quota.windowMs) })),
  ];
  return delays.filter(({ untilMs }) => untilMs > nowMs).sort((a, b) => b.untilMs - a.untilMs)[0];
}

/** For a client whose store keeps no throttle log. */
export class MemoryThrottleLog implements ThrottleLog {
  /** The oldest first. */
  readonly #sent = new Map<string, number[]>();
  readonly #pauses = new Map<string, number>();

  take(host: string, limits: Limits, now: () => number): Delay | undefined {
    const nowMs = now();
    const sent = this.#sent.get(host) ?? [];
    this.#sent.set(host, sent);
    while ((sent[0] ?? nowMs) <= nowMs - REMEMBERED_MS) sent.shift();
    sent.fill(nowMs, sent.findLastIndex((atMs) => atMs <= nowMs + CLOCK_SLACK_MS) + 1);
    const sentAt = (nth: number): number | undefined => sent.at(-nth);
    const delay = longestDelay({ pausedUntilMs: this.pausedUntil(host), sentAt }, limits, nowMs);
    if (delay === undefined) sent.push(nowMs);
    return delay;
  }

  pause(host: string, untilMs: number): void {
    this.#pauses.set(host, Math.max(untilMs, this.pausedUntil(host) ?? untilMs));
  }

  pausedUntil(host: string): number | undefined {
    return this.#pauses.get(host);
  }

  sentAfter(host: string, afterMs: number, atMost: number): SentCount {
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
