import type { RedisStore } from '../../store/redis/store.ts';
import type { Entry } from '../../store/store.ts';
import type { EntryIndex } from './entry-index.ts';

const DIGESTS_PER_READ = 500;
/** Redis announces no eviction, and a client may die before it has announced a write. Only a scan finds those. */
const MIN_RESCAN_AFTER_MS = 30_000;
/** Scans take up at most about one part in this many of the time. */
const REST_PER_SCAN = 20;

interface Scan {
  finished: Promise<void>;
  /** A routine scan corrects an index that is good enough to answer from meanwhile. */
  isRoutine: boolean;
}

/** Keeps an index in step with Redis: by one scan, and from then on by the changes that clients announce. */
export class IndexSync {
  readonly #store: RedisStore;
  readonly #index: EntryIndex;
  #cursor: string | undefined;
  #needsScan = true;
  #rescanAtMs = Infinity;
  #scan: Scan | undefined;
  /** During a scan: the digests in the index that have not been read again yet. */
  #unconfirmed = new Set<string>();
  #turn: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(store: RedisStore, index: EntryIndex) {
    this.#store = store;
    this.#index = index;
  }

  /** The scan that has to end before the index is whole. */
  get filling(): Promise<void> | undefined {
    return this.#scan?.isRoutine === false ? this.#scan.finished : undefined;
  }

  /** Applies the changes announced so far, and starts a scan if one is due. */
  catchUp(): Promise<void> {
    const turn = this.#turn.then(() => this.#catchUp());
    this.#turn = turn.catch(() => {});
    return turn;
  }

  /** Reads these URLs afresh, into the index as well. */
  async reload(digests: readonly string[]): Promise<Entry[]> {
    const found = await Promise.all(
      digests.map(async (digest) => ({ digest, entries: await this.#store.entries.read(digest) })),
    );
    this.#index.replace(found);
    for (const digest of digests) this.#unconfirmed.delete(digest);
    return found.flatMap(({ entries }) => entries.map(({ entry }) => entry));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turn;
    await this.#scan?.finished.catch(() => {});
  }

  async #catchUp(): Promise<void> {
    const { activity } = this.#store;
    await activity.flush();
    if (!this.#needsScan) await this.#applyNews();
    if (this.#needsScan) {
      await this.#scan?.finished.catch(() => {});
      this.#cursor = await activity.latestCursor();
      this.#needsScan = false;
      this.#startScan(false);
    } else if (this.#scan === undefined && performance.now() >= this.#rescanAtMs) this.#startScan(true);
  }

  async #applyNews(): Promise<void> {
    const { cursor, digests } = await this.#store.activity.newsSince(this.#cursor);
    if (digests === undefined) this.#needsScan = true;
    else while (digests.length > 0) await this.reload(digests.splice(-DIGESTS_PER_READ));
    this.#cursor = cursor;
  }

  #startScan(isRoutine: boolean): void {
    const startMs = performance.now();
    const finished = this.#readAll().finally(() => {
      const endMs = performance.now();
      this.#rescanAtMs = endMs + Math.max(MIN_RESCAN_AFTER_MS, (endMs - startMs) * REST_PER_SCAN);
      this.#scan = undefined;
    });
    finished.catch(() => {
      this.#needsScan = true;
    });
    this.#scan = { finished, isRoutine };
  }

  async #readAll(): Promise<void> {
    this.#unconfirmed = new Set(this.#index.digests());
    for await (const digests of this.#store.scan()) {
      if (this.#isClosed) return;
      await this.reload(digests);
    }
    this.#index.replace([...this.#unconfirmed].map((digest) => ({ digest, entries: [] })));
    this.#unconfirmed.clear();
  }
}
