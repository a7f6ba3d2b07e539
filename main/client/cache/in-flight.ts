import { setTimeout as delay } from 'node:timers/promises';
import type { Entry } from '../../store/store.ts';
import type { PipelineRequest } from '../messages.ts';
import type { CachePlan } from './plan.ts';

/** How long closing waits, so that a short program still leaves the cache renewed. */
const CLOSING_GRACE_MS = 3000;

/** A request for which identical ones wait. */
export class InFlightRequest {
  readonly #waiters = new Set<() => void>();
  readonly #onEnd: () => void;
  #isHeld = false;
  #hasEnded = false;

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd;
  }

  /** Keeps the others waiting past `finish`, while the body is stored, until the result is called. */
  hold(): () => void {
    this.#isHeld = true;
    return () => this.#end();
  }

  finish(): void {
    if (!this.#isHeld) this.#end();
  }

  /** Waits no longer than `request` would wait for a server, and gives the milliseconds that it has waited. */
  async wait({ signal, network }: PipelineRequest): Promise<number> {
    const limitMs = Math.min(network.timeoutMs, network.deadlineMs);
    const startedMs = performance.now();
    const waitedMs = await new Promise<number>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve(performance.now() - startedMs);
      };
      const giveUp = (): void => {
        resolve(limitMs);
        wake();
      };
      const timer = setTimeout(giveUp, signal?.aborted ? 0 : limitMs);
      this.#waiters.add(wake);
      signal?.addEventListener('abort', wake);
    });
    signal?.throwIfAborted();
    return waitedMs;
  }

  #end(): void {
    if (!this.#hasEnded) this.#onEnd();
    this.#hasEnded = true;
    for (const wake of this.#waiters) wake();
  }
}

/** The requests that are on their way to the origin. */
export class InFlightRequests {
  readonly #awaited = new Map<string, InFlightRequest>();
  readonly #background = new Map<string, Promise<unknown>>();

  /** The identical request that is under way, or else a new one, which its leader must finish. */
  join({ key, asked }: CachePlan): { inFlight: InFlightRequest; isLeader: boolean } {
    const id = `${key}\n${asked.method}\n${asked.identity}\n${asked.headers.join('\n')}`;
    const earlier = this.#awaited.get(id);
    const inFlight = earlier ?? new InFlightRequest(() => this.#awaited.delete(id));
    this.#awaited.set(id, inFlight);
    return { inFlight, isLeader: earlier === undefined };
  }

  /** What is on its way for `key` has been outdated, so nobody need wait for it. */
  abandon(key: string): void {
    for (const [id, inFlight] of this.#awaited) if (id.startsWith(`${key}\n`)) inFlight.hold()();
  }

  /** Runs one revalidation of an entry at a time. After a failure it stays stale, and a later request tries again. */
  revalidateInBackground({ key, variant }: Entry, revalidate: () => Promise<void>): void {
    const id = `${key} ${variant}`;
    if (this.#background.has(id)) return;
    const forget = (): boolean => this.#background.delete(id);
    this.#background.set(id, revalidate().then(forget, forget));
  }

  async settleBackground(): Promise<void> {
    if (this.#background.size === 0) return;
    const grace = delay(CLOSING_GRACE_MS, undefined, { ref: false });
    await Promise.race([Promise.all(this.#background.values()), grace]);
  }
}
