import type { RowTerm } from '../../../shared/filter/model.ts';
import type { Job } from '../../progress.ts';
import { TimeSlicer } from '../../progress.ts';
import type { Database } from '../sqlite/driver.ts';
import { hasListIndexes } from '../sqlite/list-indexes.ts';
import { type Clause, whereClause } from './where.ts';

/** A search reads this many rows in one statement, which nothing can interrupt. */
const SLICE_ROWS = 20_000;

/** The entries that match, in no order, or, if `inverted`, the fewer that do not. */
export interface Matches {
  ids: number[];
  inverted: boolean;
}

/** No index can answer such a term: every URL has to be read. */
export function isSearch({ anyOf }: RowTerm): boolean {
  return anyOf.some(({ kind }) => kind === 'url-contains');
}

function asksOnly(terms: readonly RowTerm[], ...kinds: string[]): boolean {
  return terms.every(({ anyOf }) => anyOf.every(({ kind }) => kinds.includes(kind)));
}

/** A host with a port is partly told by the URL, which the tallies lack. */
function isTallied(terms: readonly RowTerm[]): boolean {
  return terms.every(({ anyOf }) =>
    anyOf.every(
      (condition) => condition.kind === 'type' || (condition.kind === 'host' && condition.port === null),
    ),
  );
}

/** Counts and finds the entries that meet row terms, in no particular order. */
export class Matcher {
  readonly #db: Database;
  readonly #isIndexed: boolean;

  constructor(db: Database, isIndexed: boolean) {
    this.#db = db;
    this.#isIndexed = isIndexed;
  }

  count(terms: readonly RowTerm[], nowMs: number): number {
    const { sql, values } = whereClause(terms, nowMs);
    const from = this.#isIndexed && isTallied(terms) ? 'total(count) FROM tallies' : 'count(*) FROM entries';
    return this.#value<number>(`SELECT ${from} WHERE ${sql}`, values) ?? 0;
  }

  matches(where: Clause, areMost: boolean): Matches {
    return {
      ids: this.#ids(areMost ? { ...where, sql: `(${where.sql}) IS NOT TRUE` } : where),
      inverted: areMost,
    };
  }

  /** Works in slices where it has to read many URLs, so that it can be watched and cancelled. */
  async search(terms: readonly RowTerm[], nowMs: number, job: Job): Promise<number[]> {
    const where = whereClause(terms, nowMs);
    const narrowing = terms.filter((term) => !isSearch(term));
    if (!terms.some(isSearch) || this.count(narrowing, nowMs) <= SLICE_ROWS) return this.#ids(where);

    const total = this.count([], nowMs);
    const slicer = new TimeSlicer(job, total);
    const found: number[] = [];
    let done = 0;
    // The index of URLs is a fraction of the table's size.
    const isByUrl = asksOnly(terms, 'url-contains') && hasListIndexes(this.#db);
    for (const slice of this.#slices(isByUrl ? 'url' : 'id')) {
      const ids = this.#ids({
        sql: `${slice.sql} AND +(${where.sql})`,
        values: [...slice.values, ...where.values],
      });
      for (const id of ids) found.push(id);
      done = Math.min(done + SLICE_ROWS, total);
      await slicer.step(done);
    }
    return found;
  }

  /** One JSON text crosses from SQLite several times faster than as many rows. */
  #ids({ sql, values }: Clause): number[] {
    return JSON.parse(
      this.#value<string>(`SELECT json_group_array(id) FROM entries WHERE ${sql}`, values) ?? '[]',
    );
  }

  *#slices(column: 'id' | 'url'): Generator<Clause> {
    for (let rest: Clause = { sql: 'TRUE', values: [] }; ; ) {
      const last = this.#value<string | number>(
        `SELECT ${column} FROM entries WHERE ${rest.sql} ORDER BY ${column} LIMIT 1 OFFSET ${SLICE_ROWS - 1}`,
        rest.values,
      );
      if (last === undefined) return yield rest;
      yield { sql: `${rest.sql} AND ${column} <= ?`, values: [...rest.values, last] };
      rest = { sql: `${column} > ?`, values: [last] };
    }
  }

  #value<Value>(sql: string, values: Clause['values']): Value | undefined {
    return this.#db.prepare<unknown[], Value>(sql).pluck().get(values);
  }
}
