import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Change, Pulse } from '../../../shared/contract/caches.ts';
import type { Branches, EntryPage, Overview, RedirectHop, Share } from '../../../shared/contract/entries.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import type { Filter } from '../../../shared/filter/model.ts';
import { freshnessOf } from '../../policy/freshness.ts';
import type { Job } from '../../progress.ts';
import { batchesOf } from '../../progress.ts';
import type { Amount, Query } from '../../store/catalog/query.ts';
import { toRowIds } from '../../store/catalog/where.ts';
import { parseRedisUrl } from '../../store/redis/address.ts';
import { RedisStore } from '../../store/redis/store.ts';
import type { Entry } from '../../store/store.ts';
import { EntryScanner } from '../scanner.ts';
import type { CacheSource, IndexingOptions, SourceEntry } from '../source.ts';
import { ownEntry } from '../source-entry.ts';
import { EntryIndex } from './entry-index.ts';
import { IndexSync } from './index-sync.ts';

const CHANGE_BATCH = 500;
/** A window waits this long for a scan, and then shows the rows that there are. */
const SCAN_WAIT_MS = 250;
const NO_UNDO = 'A Redis cache keeps no history, and a change to it cannot be undone.';

/** A cache in Redis. Lists come from a local index; headers and bodies come from the server each time. */
export class RedisSource implements CacheSource {
  readonly format = 'Redis';
  readonly unable = { undo: NO_UNDO };
  readonly changes = 'allowed';
  readonly store: RedisStore;
  readonly #options: IndexingOptions;
  readonly #index: EntryIndex;
  readonly #indexSync: IndexSync;

  constructor(url: string, options: IndexingOptions) {
    const { now, maxDecodedBytes } = options;
    this.store = new RedisStore(parseRedisUrl(url), { warns: false, limits: options.limits });
    this.#options = options;
    this.#index = new EntryIndex(now, new EntryScanner((id) => this.entry(id), maxDecodedBytes));
    this.#indexSync = new IndexSync(this.store, this.#index);
  }

  async pulse(): Promise<Pulse> {
    let problem: string | null = null;
    try {
      await this.#ready();
    } catch (error) {
      if (!this.#options.isProgressive) throw error;
      problem = messageOf(error);
    }
    const { catalog } = this.#index;
    const amount = catalog.totals.ofEveryRow();
    const indexing = this.#indexSync.filling ? { done: amount.count } : null;
    const revision = [catalog.revision(), indexing === null, problem === null].join();
    return { revision, ...amount, indexing, problem };
  }

  async list(query: Query, job: Job): Promise<EntryPage> {
    await this.#ready(job);
    return this.#index.catalog.list(query, job);
  }

  async listIds(query: Query, job: Job): Promise<string[]> {
    await this.#ready(job);
    return (await this.#index.catalog.page(query, job)).ids.map(String);
  }

  async measure(filter: Filter, job: Job): Promise<Amount> {
    await this.#ready(job, true);
    return this.#index.catalog.measure(filter, job);
  }

  async hosts(): Promise<Share[]> {
    await this.#ready();
    return this.#index.catalog.totals.hosts();
  }

  async branches(within: string | null): Promise<Branches> {
    await this.#ready();
    return this.#index.catalog.branches(within);
  }

  async overview(): Promise<Overview> {
    await this.#ready();
    const usage = await this.store.activity.usage();
    return { ...this.#index.catalog.totals.overview(this.#options.now()), diskBytes: null, usage };
  }

  async redirects(): Promise<RedirectHop[]> {
    await this.#ready();
    return this.#index.catalog.redirects();
  }

  async entry(id: string): Promise<SourceEntry | undefined> {
    if (this.#index.catalog.row(id) === undefined) await this.#ready({}, true);
    const [stored] = await this.#read(toRowIds([id]));
    const row = this.#index.catalog.row(id);
    return row && stored && ownEntry(row, stored, () => this.#readBody(stored));
  }

  expire(filter: Filter, atMs: number | undefined, job: Job): Promise<Change> {
    const nowMs = this.#options.now();
    return this.#change(filter, job, async (entry) => {
      // Expiring now never lengthens a life.
      if (atMs === undefined && freshnessOf(entry).expiresAtMs <= nowMs) return;
      await this.store.update({ ...entry, expiryOverrideMs: atMs ?? nowMs });
    });
  }

  remove(filter: Filter, job: Job): Promise<Change> {
    return this.#change(filter, job, (entry) => this.store.remove(entry));
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    await this.#ready({}, true);
    const { count, bytes } = this.#index.catalog.totals.whole();
    await this.store.clear();
    await this.#ready({}, true);
    return { count, freedBytes: bytes };
  }

  async close(): Promise<void> {
    await this.#indexSync.close();
    await this.store.close();
    this.#index.close();
  }

  async #ready({ signal }: Job = {}, isWhole = !this.#options.isProgressive): Promise<void> {
    await this.#indexSync.catchUp();
    signal?.throwIfAborted();
    const { filling } = this.#indexSync;
    if (filling === undefined) return;
    const limits = [...(signal ? [once(signal, 'abort')] : []), ...(isWhole ? [] : [delay(SCAN_WAIT_MS)])];
    await Promise.race([filling, ...limits]);
    signal?.throwIfAborted();
  }

  async #read(ids: readonly number[]): Promise<Entry[]> {
    const digests = new Set(ids.flatMap((id) => this.#index.digestOf(id) ?? []));
    const wanted = new Set(ids.map(String));
    return (await this.#indexSync.reload([...digests])).filter(({ id }) => wanted.has(id));
  }

  async #readBody(entry: Entry): Promise<Buffer> {
    const body = await this.store.readBody(entry);
    if (body !== undefined) return body;
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The body of entry ${entry.id} cannot be read: the entry was just replaced or evicted. Select it again.`,
    );
  }

  async #change(filter: Filter, job: Job, apply: (entry: Entry) => Promise<void>): Promise<Change> {
    await this.#ready(job, true);
    const ids = await this.#index.catalog.matching(filter, job);
    let count = 0;
    for await (const batch of batchesOf(ids, CHANGE_BATCH, job)) {
      const entries = await this.#read(batch);
      await Promise.all(entries.map(apply));
      count += entries.length;
    }
    return { count, undo: null };
  }
}
