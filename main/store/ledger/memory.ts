import {
  CLOCK_SLACK_MS,
  type Ledger,
  type Limits,
  type Obstacle,
  obstacleIn,
  REMEMBERED_MS,
  type Spending,
} from './ledger.ts';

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
