import { setTimeout as delay } from 'node:timers/promises';

/** How long closing waits, so that a short program still leaves the cache renewed. */
const CLOSING_GRACE_MS = 3000;

/** The revalidations that go on after a stale response has been served: one for each entry at a time. */
export class Background {
  readonly #running = new Map<string, Promise<unknown>>();

  run(key: string, work: () => Promise<void>): void {
    if (this.#running.has(key)) return;
    // Nobody waits for the result. After a failure the entry stays stale, and a later request tries again.
    const running = work().catch(() => {});
    this.#running.set(
      key,
      running.finally(() => this.#running.delete(key)),
    );
  }

  async settle(): Promise<void> {
    if (this.#running.size === 0) return;
    await Promise.race([
      Promise.all(this.#running.values()),
      delay(CLOSING_GRACE_MS, undefined, { ref: false }),
    ]);
  }
}
