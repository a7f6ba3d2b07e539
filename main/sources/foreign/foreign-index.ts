import { CachescopeError } from '../../../shared/errors.ts';
import type { Filter, RowCondition } from '../../../shared/filter/model.ts';
import type { Scanner } from '../../store/catalog/catalog.ts';
import type { ForeignCache } from './format.ts';
import { Indexing } from './indexing.ts';
import { type Indexed, RecordIndex } from './record-index.ts';

/** All that has been read of another tool's caches. Reading starts at once. */
export class ForeignIndex {
  readonly entries: RecordIndex;
  /** Redirects that are no stored response. */
  readonly hops: RecordIndex;
  readonly both: readonly RecordIndex[];
  readonly indexing: Indexing;
  readonly #caches: readonly ForeignCache[];

  constructor(caches: readonly ForeignCache[], now: () => number, scanner: Scanner) {
    this.#caches = caches;
    this.entries = new RecordIndex(now, scanner, 0);
    this.hops = new RecordIndex(now, scanner, 1);
    this.both = [this.entries, this.hops];
    this.indexing = new Indexing(
      caches,
      (batch) => this.#add(batch),
      () => this.#finish(),
    );
  }

  revision(): string {
    return [...this.both.map(({ catalog }) => catalog.revision()), this.indexing.isRunning].join();
  }

  /** Waits until every record has been read, and fails if some could not be. */
  async whole(signal: AbortSignal | undefined): Promise<void> {
    await this.indexing.wait(signal);
    const { problem } = this.indexing;
    if (problem !== null) throw new CachescopeError('CACHE_UNAVAILABLE', problem);
  }

  holding(rowId: number): RecordIndex {
    return rowId % 2 === 0 ? this.entries : this.hops;
  }

  /** Hops match only a filter that asks for redirects, or for one by its id or URL. */
  searchedBy({ rowTerms }: Filter): readonly RecordIndex[] {
    const asksForHops = rowTerms.some(({ negated, anyOf }) => !negated && anyOf.some(mayMeanHop));
    return asksForHops ? this.both : [this.entries];
  }

  learnUrlsFrom({ rowTerms }: Filter): void {
    for (const condition of rowTerms.flatMap(({ anyOf }) => anyOf)) {
      if (condition.kind === 'url-is' || condition.kind === 'url-starts') this.#learn(condition.text);
    }
  }

  async close(): Promise<void> {
    await this.indexing.cancel();
    for (const index of this.both) index.close();
  }

  #add(batch: Indexed[]): void {
    this.entries.add(batch.filter(({ record }) => !record.isOnlyRedirect));
    this.hops.add(batch.filter(({ record }) => record.isOnlyRedirect));
  }

  #finish(): void {
    for (const index of this.both) index.finish();
    for (const { to } of this.entries.catalog.redirects()) this.#learn(to);
  }

  /** Where only a hash of each URL is kept, any URL that turns up may name an entry. */
  #learn(url: string): void {
    const hashes = URL.canParse(url) ? this.#caches.flatMap((cache) => cache.hashesOf?.(url) ?? []) : [];
    if (hashes.length > 0) for (const id of this.entries.unnamed(hashes)) this.entries.change(id, { url });
  }
}

function mayMeanHop(condition: RowCondition): boolean {
  if (condition.kind === 'is') return condition.trait === 'redirect';
  return condition.kind === 'id' || condition.kind === 'url-is';
}
