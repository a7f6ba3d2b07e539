import type { CacheInfo, Change, Pulse } from '../../../shared/contract/caches.ts';
import type {
  Branches,
  EntryPage,
  EntryRow,
  Overview,
  RedirectHop,
  Share,
} from '../../../shared/contract/entries.ts';
import type { Filter } from '../../../shared/filter/model.ts';
import type { Job } from '../../progress.ts';
import { batchesOf } from '../../progress.ts';
import type { Amount, Query } from '../../store/catalog/query.ts';
import { toRowIds } from '../../store/catalog/where.ts';
import { EntryScanner } from '../scanner.ts';
import type { CacheSource, IndexingOptions, SourceEntry } from '../source.ts';
import { diskUsage } from './disk-usage.ts';
import { foreignEntry, foreignRow } from './foreign-entry.ts';
import { ForeignIndex } from './foreign-index.ts';
import type { ForeignCache, ForeignRecord, Format } from './format.ts';
import type { RecordIndex } from './record-index.ts';

const LOCKED =
  'Another tool’s cache opens read-only. Allow changes first, in the window or with --allow-changes. They cannot be undone.';
const CHANGE_BATCH = 2000;
const EVERYTHING: Filter = { rowTerms: [], scanTerms: [] };

/** The matches of a change that are in one of the caches, and in one index. */
interface Part {
  cache: ForeignCache;
  records: ForeignRecord[];
  index: RecordIndex;
  ids: number[];
}

/** Another tool's cache, read in place through an index that lasts as long as it is open. */
export class ForeignSource implements CacheSource {
  readonly format: string;
  readonly store = undefined;
  readonly #format: Format;
  readonly #options: IndexingOptions;
  readonly #caches: ForeignCache[];
  readonly #index: ForeignIndex;
  readonly #paths: readonly string[];
  #diskBytes: Promise<number> | undefined;
  #isUnlocked = false;
  #pulse: Pulse | undefined;

  constructor(format: Format, paths: readonly string[], options: IndexingOptions) {
    const scanner = new EntryScanner((id) => this.entry(id), options.maxDecodedBytes);
    this.format = format.name;
    this.#format = format;
    this.#options = options;
    this.#paths = paths;
    this.#caches = paths.map((path) => format.open(path));
    this.#index = new ForeignIndex(this.#caches, options.now, scanner);
  }

  get changes(): CacheInfo['changes'] {
    if (!this.#caches[0]?.remove) return 'impossible';
    return this.#isUnlocked ? 'allowed-for-now' : 'locked';
  }

  get unable(): CacheInfo['unable'] {
    const { name, unable } = this.#format;
    const reasonAgainst = (method: 'remove' | 'expire', given: string | undefined): string | undefined => {
      if (!this.#caches[0]?.[method]) return given ?? `The ${name} format does not allow this.`;
      return this.#isUnlocked ? undefined : LOCKED;
    };
    return {
      delete: reasonAgainst('remove', unable.delete),
      expire: reasonAgainst('expire', unable.expire),
      undo: 'A change to another tool’s cache cannot be undone.',
      fetch: 'Cachescope stores nothing in another tool’s cache. Import the entries to re-fetch them.',
    };
  }

  allowChanges(allow: boolean): void {
    this.#isUnlocked = allow;
  }

  async pulse(): Promise<Pulse> {
    await this.#ready();
    const { isRunning, done, problem } = this.#index.indexing;
    const revision = this.#index.revision();
    if (this.#pulse?.revision !== revision) {
      const { totals } = this.#index.entries.catalog;
      this.#pulse = {
        revision,
        ...totals.ofEveryRow(),
        lacks: totals.emptyColumns(),
        indexing: isRunning ? { done } : null,
        problem,
      };
    }
    return this.#pulse;
  }

  async list(query: Query, job: Job): Promise<EntryPage> {
    await this.#ready(query.filter, job);
    const { entries } = this.#index;
    const { rows, total } = await entries.catalog.list(query, job);
    const completed = (row: EntryRow): EntryRow => {
      const record = entries.get(Number(row.id))?.record;
      return record ? foreignRow(row, record) : row;
    };
    return { rows: rows.map(completed), total };
  }

  async listIds(query: Query, job: Job): Promise<string[]> {
    await this.#ready(query.filter, job);
    const pages = await Promise.all(
      this.#index.searchedBy(query.filter).map(({ catalog }) => catalog.page(query, job)),
    );
    return pages.flatMap(({ ids }) => ids.map(String));
  }

  async measure(filter: Filter, job: Job): Promise<Amount> {
    await this.#ready(filter, job);
    const amounts = await Promise.all(
      this.#index.searchedBy(filter).map(({ catalog }) => catalog.measure(filter, job)),
    );
    return amounts.reduce((a, b) => ({ count: a.count + b.count, bytes: a.bytes + b.bytes }));
  }

  async hosts(): Promise<Share[]> {
    await this.#ready();
    return this.#index.entries.catalog.totals.hosts();
  }

  async branches(within: string | null): Promise<Branches> {
    await this.#ready();
    return this.#index.entries.catalog.branches(within);
  }

  async overview(): Promise<Overview> {
    await this.#ready();
    this.#diskBytes ??= diskUsage(this.#paths);
    const diskBytes = await this.#diskBytes;
    return { ...this.#index.entries.catalog.totals.overview(this.#options.now()), diskBytes, usage: null };
  }

  async redirects(): Promise<RedirectHop[]> {
    await this.#ready();
    return this.#index.both.flatMap(({ catalog }) => catalog.redirects());
  }

  async entry(id: string): Promise<SourceEntry | undefined> {
    await this.#ready();
    const [rowId = 0] = toRowIds([id]);
    const index = this.#index.holding(rowId);
    const [row, indexed] = [index.catalog.row(id), index.get(rowId)];
    const cache = indexed && this.#caches[indexed.part];
    return row && indexed && cache && foreignEntry(row, indexed.record, cache);
  }

  async expire(filter: Filter, atMs = this.#options.now(), job: Job = {}): Promise<Change> {
    return this.#change([this.#index.entries], filter, job, async ({ cache, records, index, ids }) => {
      await cache.expire?.(records, atMs);
      for (const id of ids) index.change(id, { toolExpiry: atMs });
    });
  }

  remove(filter: Filter, job: Job): Promise<Change> {
    return this.#freeing(() => this.#remove(this.#index.searchedBy(filter), filter, job));
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    await this.#index.indexing.finished;
    const { count } = this.#index.entries.catalog.totals.whole();
    return this.#freeing(async () => {
      await this.#remove(this.#index.both, EVERYTHING, {});
      for (const cache of this.#caches) await cache.sweep?.();
      return { count };
    });
  }

  /** What a removal frees is measured, since files may be shared and a database keeps its size. */
  async #freeing<Result>(remove: () => Promise<Result>): Promise<Result & { freedBytes: number }> {
    const before = await diskUsage(this.#paths);
    const result = await remove();
    this.#diskBytes = diskUsage(this.#paths);
    return { ...result, freedBytes: Math.max(0, before - (await this.#diskBytes)) };
  }

  async close(): Promise<void> {
    await this.#index.close();
    for (const cache of this.#caches) cache.close?.();
  }

  async #ready(
    filter = EVERYTHING,
    { signal }: Job = {},
    isWhole = !this.#options.isProgressive,
  ): Promise<void> {
    if (isWhole) await this.#index.whole(signal);
    this.#index.learnUrlsFrom(filter);
  }

  async #remove(indexes: readonly RecordIndex[], filter: Filter, job: Job): Promise<Change> {
    const change = await this.#change(indexes, filter, job, async ({ cache, records, index, ids }) => {
      await cache.remove?.(records);
      index.remove(ids);
    });
    for (const cache of this.#caches) await cache.afterRemoval?.();
    return change;
  }

  async #change(
    indexes: readonly RecordIndex[],
    filter: Filter,
    job: Job,
    apply: (part: Part) => Promise<void>,
  ): Promise<Change> {
    await this.#ready(filter, job, true);
    let count = 0;
    for (const index of indexes) {
      for await (const ids of batchesOf(await index.catalog.matching(filter, job), CHANGE_BATCH, job)) {
        for (const part of this.#partsOf(index, ids)) await apply(part);
        count += ids.length;
      }
    }
    return { count, undo: null };
  }

  #partsOf(index: RecordIndex, ids: number[]): Part[] {
    const parts = this.#caches.map((cache): Part => ({ cache, records: [], index, ids: [] }));
    for (const id of ids) {
      const indexed = index.get(id);
      if (indexed === undefined) continue;
      parts[indexed.part]?.records.push(indexed.record);
      parts[indexed.part]?.ids.push(id);
    }
    return parts.filter(({ records }) => records.length > 0);
  }
}
