import { randomUUID } from 'node:crypto';
import type { Statement } from 'better-sqlite3';
import type { Sort } from '../../../shared/contract/calls.ts';
import type { EntryPage, EntryRow, RedirectHop } from '../../../shared/contract/entries.ts';
import type { Filter } from '../../../shared/filter/model.ts';
import type { Database } from '../../store/sqlite/driver.ts';
import type { Amount, Query, Work } from '../source.ts';
import { type EntryReader, Scanner } from './scanner.ts';
import { Totals } from './totals.ts';
import { type Clause, dependsOnTime, hasIds, toRowIds, whereClause } from './where.ts';

const SORT_COLUMNS: Record<Sort['by'], string> = {
  expiresAt: 'expires_at',
  status: 'status',
  url: 'url',
  contentType: 'media_type',
  size: 'size',
  storedAt: 'stored_at',
  hits: 'hits',
};

/** Rows lie roughly in the order of storing. Reading them in any other costs about this many times more. */
const SCATTERED_READ_COST = 4;

const LIFE_COLUMNS = `
  CAST(entries.id AS TEXT) AS id, status, stored_at AS storedAt, expires_at AS expiresAt,
  CASE WHEN expires_at IS NULL THEN 'unknown' WHEN expires_at > ? THEN 'fresh' ELSE 'stale' END AS state`;

const ROW_COLUMNS = `${LIFE_COLUMNS}, url, method, content_type AS contentType, size, hits,
  redirects_to AS redirectsTo, NULL AS problem`;

/** What the last filter found, which holds for its other pages until the cache changes. */
interface Found {
  key: string;
  count?: number;
  scanned?: { order: string; ids: number[] };
}

/**
 * Lists, filters and sorts the table `entries`, whatever filled it. Any column but `id` may be NULL.
 * Beside it, a table or view `tallies` has the count and bytes of each host and media type.
 */
export class Catalog {
  readonly totals: Totals;
  readonly #db: Database;
  readonly #now: () => number;
  readonly #scanner: Scanner;
  readonly #rows: Statement<[number, string], EntryRow>;
  readonly #changes: Statement<[], string>;
  /** SQLite's change counters start afresh with each connection. */
  readonly #connectionId = randomUUID();
  #found: Found = { key: '' };

  constructor(db: Database, now: () => number, reader: EntryReader) {
    this.#db = db;
    this.#now = now;
    this.#scanner = new Scanner(db, reader);
    this.totals = new Totals(db);
    this.#rows = db.prepare(
      `SELECT ${ROW_COLUMNS} FROM json_each(?) AS wanted CROSS JOIN entries ON entries.id = wanted.value`,
    );
    this.#changes = db
      .prepare<[], string>("SELECT data_version || '.' || total_changes() FROM pragma_data_version")
      .pluck();
  }

  revision(): string {
    return `${this.#connectionId}.${this.#changes.get()}`;
  }

  row(id: string): EntryRow | undefined {
    return this.#rows.get(this.#now(), JSON.stringify(toRowIds([id])));
  }

  async list(query: Query, work: Work): Promise<EntryPage> {
    const { ids, total } = await this.page(query, work);
    return { rows: this.#rows.all(this.#now(), JSON.stringify(ids)), total };
  }

  async page({ filter, sort, offset, limit }: Query, work: Work): Promise<{ ids: number[]; total: number }> {
    const direction = sort.descending ? 'DESC' : 'ASC';
    const order = `${SORT_COLUMNS[sort.by]} ${direction}, id ${direction}`;
    if (filter.scanTerms.length > 0) {
      const ids = await this.#scan(filter, order, work);
      return { ids: ids.slice(offset, offset + limit), total: ids.length };
    }

    const where = whereClause(filter.rowTerms, this.#now());
    const all = this.totals.whole().count;
    const found = this.#recall(filter);
    found.count ??= filter.rowTerms.length === 0 ? all : this.#count(where);
    if (offset >= found.count) return { ids: [], total: found.count };
    // Where most rows match, walking the index of the order fills a page long before all matches could be
    // sorted. SQLite has no statistics to see that; a plus sign keeps it off the filter's indexes.
    const rowsWalked = ((offset + limit) * all) / found.count;
    const isDense = rowsWalked * (sort.by === 'storedAt' ? 1 : SCATTERED_READ_COST) < found.count;
    const sql = isDense ? `+(${where.sql})` : where.sql;
    const ids = this.#ids({ ...where, sql }, `${order} LIMIT ${limit} OFFSET ${offset}`);
    return { ids, total: found.count };
  }

  /** The ids of all matches. */
  async matching(filter: Filter, work: Work): Promise<number[]> {
    const ids = this.#ids(whereClause(filter.rowTerms, this.#now()), 'id');
    return filter.scanTerms.length === 0 ? ids : this.#scanner.scan(ids, filter.scanTerms, work);
  }

  async measure(filter: Filter, work: Work): Promise<Amount> {
    const isScanned = filter.scanTerms.length > 0;
    if (!isScanned && filter.rowTerms.length === 0) return this.totals.whole();
    return this.totals.of(
      isScanned ? hasIds(await this.matching(filter, work)) : whereClause(filter.rowTerms, this.#now()),
    );
  }

  redirects(): RedirectHop[] {
    return this.#db
      .prepare<[number], RedirectHop>(
        `SELECT ${LIFE_COLUMNS}, url AS "from", redirects_to AS "to" FROM entries
         WHERE redirects_to IS NOT NULL ORDER BY +stored_at DESC, entries.id`,
      )
      .all(this.#now());
  }

  async #scan(filter: Filter, order: string, work: Work): Promise<number[]> {
    const found = this.#recall(filter);
    if (found.scanned?.order === order) return found.scanned.ids;
    const candidates = this.#ids(whereClause(filter.rowTerms, this.#now()), order);
    const ids = await this.#scanner.scan(candidates, filter.scanTerms, work);
    found.scanned = { order, ids };
    return ids;
  }

  #recall(filter: Filter): Found {
    const key = JSON.stringify([filter, this.revision(), dependsOnTime(filter.rowTerms) && this.#now()]);
    if (this.#found.key !== key) this.#found = { key };
    return this.#found;
  }

  #count({ sql, values }: Clause): number {
    return (
      this.#db.prepare<unknown[], number>(`SELECT count(*) FROM entries WHERE ${sql}`).pluck().get(values) ??
      0
    );
  }

  #ids({ sql, values }: Clause, order: string): number[] {
    return this.#db
      .prepare<unknown[], number>(`SELECT id FROM entries WHERE ${sql} ORDER BY ${order}`)
      .pluck()
      .all(values);
  }
}
