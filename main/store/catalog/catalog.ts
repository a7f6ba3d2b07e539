import { randomUUID } from 'node:crypto';
import type { Statement } from 'better-sqlite3';
import type { Progress } from '../../../shared/contract/caches.ts';
import type { Sort } from '../../../shared/contract/calls.ts';
import type { Branches, EntryPage, EntryRow, RedirectHop } from '../../../shared/contract/entries.ts';
import type { Filter, RowCondition, RowTerm, ScanTerm } from '../../../shared/filter/model.ts';
import type { Job } from '../../progress.ts';
import type { Database } from '../sqlite/driver.ts';
import { hasListIndexes } from '../sqlite/list-indexes.ts';
import { BranchReader } from './branches.ts';
import { isSearch, Matcher, type Matches } from './matcher.ts';
import type { Amount, Query } from './query.ts';
import { NO_TIME_MS } from './query.ts';

import { followOrder, fromNearerEnd, type Run, Sorter } from './sorter.ts';
import { Totals } from './totals.ts';
import { hasIds, toRowIds, whereClause } from './where.ts';

/** How far down the order a page is sought row by row, before all matches are found and sorted. */
const NEAR_ROWS = 8000;
/** The same for a search, where it may well be in vain. */
const PREVIEW_ROWS = 1000;
const PREVIEW_EVERY_MS = 200;
const SCAN_BATCH_ROWS = 1000;
/** Room for the largest index of a million entries, so that a second look at it reads no file. */
const PAGE_CACHE_KIB = 96_000;

/** An entry without a time does not show when it went stale, which may have been counted from that time. */
const LIFE_COLUMNS = `
  CAST(entries.id AS TEXT) AS id, status, nullif(stored_at, ${NO_TIME_MS}) AS storedAt,
  iif(stored_at = ${NO_TIME_MS} AND expires_at <= :nowMs, NULL, expires_at) AS expiresAt,
  CASE WHEN expires_at IS NULL THEN 'unknown' WHEN expires_at > :nowMs THEN 'fresh' ELSE 'stale' END AS state`;

const ROW_COLUMNS = `${LIFE_COLUMNS}, url, method, content_type AS contentType, size, hits,
  redirects_to AS redirectsTo, NULL AS problem`;

/** What the last filter found, which holds for its other pages until the cache changes. */
interface Found {
  key: string;
  count?: number;
  matches?: Matches;
  scanned?: { sort: Sort; ids: number[] };
}

interface IdPage {
  ids: number[];
  total: number;
}

/** Work that can show the start of its list, in order, before the rest is known. */
type ListOptions = Job & { onStart?(ids: readonly number[]): void };

/** An entry that has met the terms which SQL can decide. */
export interface Candidate {
  id: number;
  url: string | null;
  /** Grows when the entry is replaced or revalidated. */
  stamp: number;
}

/** Decides the terms that need a regular expression, headers or a body. */
export interface Scanner {
  /** The ids of those that meet every term, in the same order. `onStart` is given the list while it still grows. */
  scan(
    candidates: { count: number; batches: Iterable<Candidate[]> },
    terms: readonly ScanTerm[],
    job: ListOptions,
  ): Promise<number[]>;
}

/**
 * Lists, filters and sorts the table `entries`, whatever filled it. Any column but `id` may be NULL.
 * Beside it, a table or view `tallies` has the count and bytes of each host and media type.
 */
export class Catalog {
  readonly totals: Totals;
  readonly #db: Database;
  readonly #now: () => number;
  readonly #isOwnFile: boolean;
  readonly #matcher: Matcher;
  readonly #sorter: Sorter;
  readonly #scanner: Scanner;
  readonly #rows: Statement<[{ nowMs: number; ids: string }], EntryRow>;
  readonly #changes: Statement<[], string>;
  /** SQLite's change counters start afresh with each connection. */
  readonly #connectionId = randomUUID();
  #found: Found = { key: '' };

  constructor(db: Database, now: () => number, scanner: Scanner) {
    this.#db = db;
    this.#now = now;
    // Only a file of our own keeps responses, and has indexes.
    const isOwnFile = db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'responses'").get() !== undefined;
    this.#isOwnFile = isOwnFile;
    if (isOwnFile) db.pragma(`cache_size = -${PAGE_CACHE_KIB}`);
    this.#matcher = new Matcher(db, isOwnFile);
    this.#sorter = new Sorter(db);
    this.#scanner = scanner;
    this.totals = new Totals(db);
    this.#rows = db.prepare(
      `SELECT ${ROW_COLUMNS} FROM json_each(:ids) AS wanted CROSS JOIN entries ON entries.id = wanted.value`,
    );
    this.#changes = db
      .prepare<[], string>("SELECT data_version || '.' || total_changes() FROM pragma_data_version")
      .pluck();
  }

  revision(): string {
    return `${this.#connectionId}.${this.#changes.get()}`;
  }

  row(id: string): EntryRow | undefined {
    return this.#rows.get({ nowMs: this.#now(), ids: JSON.stringify(toRowIds([id])) });
  }

  /** While a slow filter runs, its progress carries the page as far as it is known. */
  async list(query: Query, { signal, onProgress }: Job): Promise<EntryPage> {
    const withRows = ({ ids, total }: IdPage): EntryPage => ({
      rows: this.#rows.all({ nowMs: this.#now(), ids: JSON.stringify(ids) }),
      total,
    });
    if (onProgress === undefined) return withRows(await this.page(query, { signal }));

    let start: readonly number[] = [];
    let shown = { count: 0, atMs: -Infinity };
    const report = (progress: Progress): void => {
      const isDue = start.length > shown.count && performance.now() - shown.atMs >= PREVIEW_EVERY_MS;
      if (isDue) shown = { count: start.length, atMs: performance.now() };
      onProgress(isDue ? { ...progress, page: withRows(pageOf(start, query)) } : progress);
    };
    const onStart = (ids: readonly number[]): void => {
      start = ids;
    };
    return withRows(await this.page(query, { signal, onProgress: report, onStart }));
  }

  async page({ filter: given, ...run }: Query, job: ListOptions): Promise<IdPage> {
    const filter = this.#answerable(given);
    const nowMs = this.#now();
    const found = this.#recall(filter, nowMs);
    if (filter.scanTerms.length === 0) return this.#sorted(filter.rowTerms, nowMs, run, found, job);

    if (found.scanned?.sort.by !== run.sort.by || found.scanned.sort.descending !== run.sort.descending) {
      const whole = { sort: run.sort, offset: 0, limit: Number.MAX_SAFE_INTEGER };
      const { ids } = await this.#sorted(filter.rowTerms, nowMs, whole, found, { signal: job.signal });
      found.scanned = { sort: run.sort, ids: await this.#scan(ids, filter.scanTerms, job) };
    }
    return pageOf(found.scanned.ids, run);
  }

  /** The ids of all matches, from the lowest. */
  async matching(filter: Filter, job: Job): Promise<number[]> {
    const { rowTerms, scanTerms } = this.#answerable(filter);
    const found = await this.#matcher.search(rowTerms, this.#now(), { signal: job.signal });
    const ids = Array.from(Float64Array.from(found).sort());
    return scanTerms.length === 0 ? ids : this.#scan(ids, scanTerms, job);
  }

  async measure(filter: Filter, job: Job): Promise<Amount> {
    const isScanned = filter.scanTerms.length > 0;
    if (!isScanned && filter.rowTerms.length === 0) return this.totals.whole();
    return this.totals.of(
      isScanned
        ? hasIds(await this.matching(filter, job))
        : whereClause(this.#answerable(filter).rowTerms, this.#now()),
    );
  }

  branches(within: string | null): Branches {
    return new BranchReader(this.#db, this.totals, this.#now()).read(within, !this.#isOwnFile);
  }

  redirects(): RedirectHop[] {
    return this.#db
      .prepare<[{ nowMs: number }], RedirectHop>(
        `SELECT ${LIFE_COLUMNS}, url AS "from", redirects_to AS "to" FROM entries
         WHERE redirects_to IS NOT NULL ORDER BY +stored_at DESC, entries.id`,
      )
      .all({ nowMs: this.#now() });
  }

  async #sorted(terms: RowTerm[], nowMs: number, run: Run, found: Found, job: ListOptions): Promise<IdPage> {
    const where = whereClause(terms, nowMs);
    const isIndexed = hasListIndexes(this.#db);
    if (found.matches === undefined && terms.some(isSearch)) {
      if (isIndexed) job.onStart?.(this.#sorter.nearStart(where, { ...run, offset: 0 }, PREVIEW_ROWS));
      const ids = await this.#matcher.search(terms, nowMs, job);
      Object.assign(found, { count: ids.length, matches: { ids, inverted: false } });
    }
    found.count ??= this.#matcher.count(terms, nowMs);
    const total = found.count;

    const ids = fromNearerEnd(run, total, (part) => {
      if (!isIndexed || followOrder(terms, part.sort)) return this.#sorter.where(where, part);
      const all = this.#matcher.count([], nowMs);
      if (found.matches === undefined && ((part.offset + part.limit) * all) / total < NEAR_ROWS) {
        const near = this.#sorter.nearStart(where, part, NEAR_ROWS);
        if (near.length === part.limit) return near;
      }
      found.matches ??= this.#matcher.matches(where, total > all / 2);
      return this.#sorter.among(found.matches, all, part);
    });
    return { ids, total };
  }

  /** A file of our own has no column of packages. Elsewhere a word finds a package too, since its URL may be unknown. */
  #answerable(filter: Filter): Filter {
    const adapted = (condition: RowCondition): RowCondition[] => {
      if (this.#isOwnFile) return condition.kind === 'package' ? [] : [condition];
      const isWord = condition.kind === 'url-contains' && !condition.text.includes('*');
      return isWord
        ? [condition, { kind: 'package', name: `*${condition.text.toLowerCase()}*`, version: '*' }]
        : [condition];
    };
    return {
      ...filter,
      rowTerms: filter.rowTerms.map((term) => ({ ...term, anyOf: term.anyOf.flatMap(adapted) })),
    };
  }

  #scan(ids: readonly number[], terms: readonly ScanTerm[], job: ListOptions): Promise<number[]> {
    const select = this.#db.prepare<[string], Candidate>(
      `SELECT entries.id, url, coalesce(response_id, 0) + coalesce(stored_at, 0) AS stamp
       FROM json_each(?) AS wanted CROSS JOIN entries ON entries.id = wanted.value`,
    );
    function* batches(): Generator<Candidate[]> {
      for (let start = 0; start < ids.length; start += SCAN_BATCH_ROWS)
        yield select.all(JSON.stringify(ids.slice(start, start + SCAN_BATCH_ROWS)));
    }
    return this.#scanner.scan({ count: ids.length, batches: batches() }, terms, job);
  }

  #recall(filter: Filter, nowMs: number): Found {
    const key = JSON.stringify([filter, this.revision(), this.#period(filter.rowTerms, nowMs)]);
    if (this.#found.key !== key) this.#found = { key };
    return this.#found;
  }

  /** Stays the same for as long as time alone cannot change what the terms match. */
  #period(terms: readonly RowTerm[], nowMs: number): number | undefined {
    const kinds = new Set(terms.flatMap(({ anyOf }) => anyOf.map(({ kind }) => kind)));
    if (kinds.has('age') || kinds.has('expires')) return nowMs;
    if (!kinds.has('is')) return undefined;
    return this.#db
      .prepare<[number], number>('SELECT min(expires_at) FROM entries WHERE expires_at > ?')
      .pluck()
      .get(nowMs);
  }
}

function pageOf(ids: readonly number[], { offset, limit }: Run): IdPage {
  return { ids: ids.slice(offset, offset + limit), total: ids.length };
}
