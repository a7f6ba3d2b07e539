import type { CacheInfo, Change, Pulse } from '../../../shared/contract/caches.ts';
import type { EntryPage, Overview, RedirectHop, Share } from '../../../shared/contract/entries.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import type { Filter } from '../../../shared/filter/model.ts';
import type { Awaitable } from '../../store/store.ts';
import { toRowIds } from '../catalog/where.ts';
import { Pacer } from '../pacer.ts';
import type { Amount, CacheSource, Query, SourceEntry, SourceOptions, Work } from '../source.ts';
import { foreignEntry } from './foreign-entry.ts';
import type { ForeignCache, ForeignRecord, Format } from './format.ts';
import { Indexing } from './indexing.ts';
import { type Indexed, RecordIndex } from './record-index.ts';

const LOCKED =
  'Another tool’s cache opens read-only. Allow changes first, in the window or with --allow-changes. They cannot be undone.';
const CHANGE_BATCH = 2000;
const EVERYTHING: Filter = { rowTerms: [], scanTerms: [] };

export interface ForeignOptions extends SourceOptions {
  /** Answer from the rows read so far, as a window wants, and not only once all are there. */
  isProgressive: boolean;
}

/** Another tool's cache, read in place through an index that lasts as long as it is open. */
export class ForeignSource implements CacheSource {
  readonly format: string;
  readonly store = undefined;
  readonly #format: Format;
  readonly #options: ForeignOptions;
  readonly #caches: ForeignCache[];
  readonly #entries: RecordIndex;
  /** Redirects that are no stored response. */
  readonly #hops: RecordIndex;
  readonly #indexing: Indexing;
  #isUnlocked = false;
  #pulse: Pulse | undefined;

  constructor(format: Format, paths: readonly string[], options: ForeignOptions) {
    const reader = { entry: (id: string) => this.entry(id), maxDecodedBytes: options.maxDecodedBytes };
    this.format = format.name;
    this.#format = format;
    this.#options = options;
    this.#caches = paths.map((path) => format.open(path));
    this.#entries = new RecordIndex(options.now, reader, 0);
    this.#hops = new RecordIndex(options.now, reader, 1);
    this.#indexing = new Indexing(
      this.#caches,
      (batch) => this.#add(batch),
      () => this.#finish(),
    );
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
    const { isRunning, done, problem } = this.#indexing;
    const revision = [this.#entries.catalog.revision(), this.#hops.catalog.revision(), isRunning].join();
    if (this.#pulse?.revision !== revision) {
      this.#pulse = {
        revision,
        ...this.#entries.amount(),
        indexing: isRunning ? { done } : null,
        problem,
      };
    }
    return this.#pulse;
  }

  async list(query: Query, work: Work): Promise<EntryPage> {
    await this.#ready(query.filter, work);
    const { rows, total } = await this.#entries.catalog.list(query, work);
    return {
      rows: rows.map((row) => ({
        ...row,
        problem: this.#entries.get(Number(row.id))?.record.problem ?? null,
      })),
      total,
    };
  }

  async listIds(query: Query, work: Work): Promise<string[]> {
    await this.#ready(query.filter, work);
    const pages = await Promise.all(
      this.#indexesFor(query.filter).map(({ catalog }) => catalog.page(query, work)),
    );
    return pages.flatMap(({ ids }) => ids.map(String));
  }

  async measure(filter: Filter, work: Work): Promise<Amount> {
    await this.#ready(filter, work);
    const amounts = await Promise.all(
      this.#indexesFor(filter).map(({ catalog }) => catalog.measure(filter, work)),
    );
    return amounts.reduce((a, b) => ({ count: a.count + b.count, bytes: a.bytes + b.bytes }));
  }

  async hosts(): Promise<Share[]> {
    await this.#ready();
    return this.#entries.catalog.totals.hosts();
  }

  async overview(): Promise<Overview> {
    await this.#ready();
    return { ...this.#entries.catalog.totals.overview(this.#options.now()), diskBytes: null, usage: null };
  }

  async redirects(): Promise<RedirectHop[]> {
    await this.#ready();
    return [...this.#entries.catalog.redirects(), ...this.#hops.catalog.redirects()];
  }

  async entry(id: string): Promise<SourceEntry | undefined> {
    await this.#ready();
    const [rowId = 0] = toRowIds([id]);
    const index = rowId % 2 === 0 ? this.#entries : this.#hops;
    const [row, indexed] = [index.catalog.row(id), index.get(rowId)];
    const cache = indexed && this.#caches[indexed.part];
    return row && indexed && cache && foreignEntry(row, indexed.record, cache);
  }

  async expire(filter: Filter, atMs = this.#options.now(), work: Work = {}): Promise<Change> {
    return this.#change([this.#entries], filter, work, async (cache, records, index, ids) => {
      await cache.expire?.(records, atMs);
      for (const id of ids) index.change(id, { toolExpiry: atMs });
    });
  }

  async remove(filter: Filter, work: Work, indexes = this.#indexesFor(filter)): Promise<Change> {
    const change = await this.#change(indexes, filter, work, async (cache, records, index, ids) => {
      await cache.remove?.(records);
      index.remove(ids);
    });
    for (const cache of this.#caches) await cache.afterRemoval?.();
    return change;
  }

  async undo(): Promise<number> {
    throw new CachescopeError('NOT_SUPPORTED', this.unable.undo ?? '');
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    await this.#indexing.finished;
    const { count, bytes } = this.#entries.catalog.totals.whole();
    await this.remove(EVERYTHING, {}, [this.#entries, this.#hops]);
    for (const cache of this.#caches) await cache.sweep?.();
    return { count, freedBytes: bytes };
  }

  async close(): Promise<void> {
    await this.#indexing.cancel();
    for (const closable of [...this.#caches, this.#entries, this.#hops]) closable.close?.();
  }

  #add(batch: Indexed[]): void {
    this.#entries.add(batch.filter(({ record }) => !record.isOnlyRedirect));
    this.#hops.add(batch.filter(({ record }) => record.isOnlyRedirect));
  }

  #finish(): void {
    for (const index of [this.#entries, this.#hops]) index.finish();
    for (const { to } of this.#entries.catalog.redirects()) this.#recover(to);
  }

  /** Where only a hash of each URL is kept, any URL that turns up may name an entry. */
  #recover(url: string): void {
    const hashes = URL.canParse(url) ? this.#caches.flatMap((cache) => cache.hashesOf?.(url) ?? []) : [];
    if (hashes.length > 0) for (const id of this.#entries.unnamed(hashes)) this.#entries.change(id, { url });
  }

  async #ready(
    filter = EVERYTHING,
    { signal }: Work = {},
    isWhole = !this.#options.isProgressive,
  ): Promise<void> {
    if (isWhole) {
      await this.#indexing.wait(signal);
      if (this.#indexing.problem !== null)
        throw new CachescopeError('CACHE_UNAVAILABLE', this.#indexing.problem);
    }
    for (const condition of filter.rowTerms.flatMap(({ anyOf }) => anyOf)) {
      if (condition.kind === 'url-is' || condition.kind === 'url-starts') this.#recover(condition.text);
    }
  }

  /** Redirects that are no entries match only a filter that asks for redirects, or for one by its id or URL. */
  #indexesFor({ rowTerms }: Filter): RecordIndex[] {
    const asksForHops = rowTerms.some(
      ({ negated, anyOf }) =>
        !negated &&
        anyOf.some(
          (each) =>
            each.kind === 'id' || each.kind === 'url-is' || (each.kind === 'is' && each.trait === 'redirect'),
        ),
    );
    return asksForHops ? [this.#entries, this.#hops] : [this.#entries];
  }

  async #change(
    indexes: RecordIndex[],
    filter: Filter,
    work: Work,
    apply: (
      cache: ForeignCache,
      records: ForeignRecord[],
      index: RecordIndex,
      ids: number[],
    ) => Awaitable<void>,
  ): Promise<Change> {
    await this.#ready(filter, work, true);
    let count = 0;
    for (const index of indexes) {
      const matching = await index.catalog.matching(filter, work);
      const pacer = new Pacer({ onProgress: work.onProgress }, matching.length);
      for (let start = 0; start < matching.length && !work.signal?.aborted; start += CHANGE_BATCH) {
        const batch = matching.slice(start, start + CHANGE_BATCH).flatMap((id) => ({ id, ...index.get(id) }));
        for (const [part, cache] of this.#caches.entries()) {
          const own = batch.filter((each) => each.part === part);
          if (own.length > 0)
            await apply(
              cache,
              own.flatMap(({ record }) => record ?? []),
              index,
              own.map(({ id }) => id),
            );
        }
        count += batch.length;
        await pacer.step(start + batch.length);
      }
    }
    return { count, undo: null };
  }
}
