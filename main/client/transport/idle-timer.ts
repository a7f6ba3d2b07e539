/** Below the five seconds for which Node and Apache keep an idle connection. */
const DEFAULT_IDLE_MS = 4000;
const MAX_IDLE_MS = 60_000;
/** Closing this long before the server does keeps a request from crossing its close. */
const MARGIN_MS = 1000;

/** Gives a connection up before its server, or a router on the way, silently does. */
export class IdleTimer {
  readonly #onTimeout: () => void;
  #limitMs = DEFAULT_IDLE_MS;
  #untilMs = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(onTimeout: () => void) {
    this.#onTimeout = onTimeout;
  }

  /** True even while a busy program has not let the timer fire. */
  get hasRunOut(): boolean {
    return performance.now() >= this.#untilMs;
  }

  /** The server has said how long it waits. */
  heed(serverMs: number): void {
    this.#limitMs = Math.min(Math.max(serverMs - MARGIN_MS, serverMs / 2), MAX_IDLE_MS);
  }

  start(): void {
    this.#untilMs = performance.now() + this.#limitMs;
    this.#timer ??= setTimeout(this.#check, this.#limitMs).unref();
  }

  stop(): void {
    this.#untilMs = Infinity;
  }

  /** One timer serves many requests, and sets itself again for the time that is left. */
  readonly #check = (): void => {
    const leftMs = this.#untilMs - performance.now();
    this.#timer =
      leftMs > 0 && leftMs < Infinity ? setTimeout(this.#check, Math.ceil(leftMs)).unref() : undefined;
    if (leftMs <= 0) this.#onTimeout();
  };
}
