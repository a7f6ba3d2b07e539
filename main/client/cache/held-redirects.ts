import { targetOf } from '../../policy/forced.ts';
import { isPageStatus, isRedirect } from '../../policy/statuses.ts';
import type { Entry } from '../../store/store.ts';

/** A client that means to follow a redirect does so at once, unless a throttle holds it back. */
const HOLD_MS = 5 * 60 * 1000;
const MAX_TARGETS = 1000;

/** A redirect that is stored only if it turns out to lead to a kept page. */
export interface HeldRedirect {
  store(): Promise<void>;
  drop(): void;
}

/** Redirects by the URL that their chain has reached. Whoever asks for that URL next carries them on, as a proxy's client does. */
export class HeldRedirects {
  readonly #byTarget = new Map<string, { hops: HeldRedirect[]; timer: NodeJS.Timeout }>();

  take(url: string): HeldRedirect[] {
    const held = this.#byTarget.get(url);
    if (held === undefined) return [];
    clearTimeout(held.timer);
    this.#byTarget.delete(url);
    return held.hops;
  }

  hold(url: string, hops: HeldRedirect[]): void {
    if (hops.length === 0) return;
    const timer = setTimeout(() => this.#drop(url), HOLD_MS).unref();
    this.#byTarget.set(url, { hops: [...this.take(url), ...hops], timer });
    const [oldest = url] = this.#byTarget.keys();
    if (this.#byTarget.size > MAX_TARGETS) this.#drop(oldest);
  }

  /** Takes the next step with the `hops` that led to a request. `entry` is what the cache has for that request, if anything. */
  async advance(hops: HeldRedirect[], entry: Entry | undefined): Promise<void> {
    const target = entry && isRedirect(entry.status) ? targetOf(entry) : undefined;
    if (target !== undefined) return this.hold(target.href, hops);
    const isKept = entry !== undefined && isKeptPage(entry);
    for (const hop of hops) await (isKept ? hop.store() : hop.drop());
  }

  close(): void {
    for (const url of this.#byTarget.keys()) this.#drop(url);
  }

  #drop(url: string): void {
    for (const hop of this.take(url)) hop.drop();
  }
}

export function isKeptPage({ status, size }: Entry): boolean {
  return isPageStatus(status) && size > 0;
}
