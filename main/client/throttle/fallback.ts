import { type Limits, type Obstacle, obstacleIn } from '../../store/ledger/ledger.ts';

/** What this process alone knows of each host. It keeps the spacing while the shared ledger is out of reach. */
export class Fallback {
  readonly #lastSentMs = new Map<string, number>();
  readonly #pausedUntilMs = new Map<string, number>();

  obstacle(host: string, { spacingMs }: Limits, nowMs: number): Obstacle | undefined {
    const lastSentMs = Math.min(this.#lastSentMs.get(host) ?? -Infinity, nowMs);
    this.#lastSentMs.set(host, lastSentMs);
    const history = { pausedUntilMs: this.#pausedUntilMs.get(host), sentAt: (): number => lastSentMs };
    return obstacleIn(history, { spacingMs }, nowMs);
  }

  count(host: string, nowMs: number): void {
    this.#lastSentMs.set(host, nowMs);
  }

  pause(host: string, untilMs: number): void {
    this.#pausedUntilMs.set(host, Math.max(untilMs, this.#pausedUntilMs.get(host) ?? untilMs));
  }
}
