import type { Sort } from '../../../shared/contract/calls.ts';
import type { RowCondition, RowTerm } from '../../../shared/filter/model.ts';
import type { Database } from '../sqlite/driver.ts';
import type { Matches } from './matcher.ts';
import type { Query } from './query.ts';
import { type Clause, hasIds } from './where.ts';

const SORT_COLUMNS: Record<Sort['by'], string> = {
  expiresAt: 'expires_at',
  status: 'status',
  url: 'url',
  contentType: 'media_type',
  size: 'size',
  storedAt: 'stored_at',
  hits: 'hits',
};

/** Sorting a row costs about as much as passing this many in an index. */
const SORT_COST = 50;
const MAX_MARK_BYTES = 64_000_000;

/** A run of rows in a sorted list. */
export type Run = Omit<Query, 'filter'>;

/** A test of an id that reads no row, or `undefined` if the ids lie too far apart for a byte each. */
function marksOf(ids: readonly number[]): Buffer | undefined {
  const highest = ids.reduce((most, id) => Math.max(most, id), 0);
  if (highest > MAX_MARK_BYTES) return undefined;
  const marks = Buffer.alloc(highest);
  for (const id of ids) marks[id - 1] = 1;
  return marks;
}

function sortServing(condition: RowCondition): Sort['by'] | undefined {
  switch (condition.kind) {
    case 'status':
    case 'size':
    case 'hits':
      return condition.kind;
    case 'age':
      return 'storedAt';
    case 'expires':
      return 'expiresAt';
    case 'is':
      return ['fresh', 'stale'].includes(condition.trait) ? 'expiresAt' : undefined;
    default:
      return undefined;
  }
}

/** Whether the index of the order can answer the terms by itself. */
export function followOrder(terms: readonly RowTerm[], { by }: Sort): boolean {
  return terms.every(({ anyOf }) => anyOf.every((condition) => sortServing(condition) === by));
}

function orderBy({ by, descending }: Sort): string {
  const direction = descending ? 'DESC' : 'ASC';
  return `ORDER BY ${SORT_COLUMNS[by]} ${direction}, id ${direction}`;
}

/** Reads a run of a list of `count` rows from the list's nearer end. */
export function fromNearerEnd(run: Run, count: number, read: (run: Run) => number[]): number[] {
  const limit = Math.min(run.limit, count - run.offset);
  if (limit <= 0) return [];
  const after = count - run.offset - limit;
  if (after >= run.offset) return read({ ...run, limit });
  return read({ sort: { ...run.sort, descending: !run.sort.descending }, offset: after, limit }).reverse();
}

/** Puts entries in order. SQLite has no statistics to choose between these ways, so the catalog does. */
export class Sorter {
  readonly #db: Database;
  readonly #marks = new WeakMap<Matches, Buffer | undefined>();

  constructor(db: Database) {
    this.#db = db;
  }

  /** As SQLite plans it: good for all entries, and for few. */
  where({ sql, values }: Clause, run: Run): number[] {
    return this.#ids(`entries WHERE ${sql} ${orderBy(run.sort)}`, values, run);
  }

  /** Tries only the first `depth` entries in the order, so it may give less than the whole run. */
  nearStart({ sql, values }: Clause, run: Run, depth: number): number[] {
    const start = `SELECT id AS start_id FROM entries ${orderBy(run.sort)} LIMIT ${depth}`;
    return this.#ids(`(${start}) CROSS JOIN entries ON id = start_id WHERE +(${sql})`, values, run);
  }

  /** Many matches are picked out along the index of the order, which spares reading their rows. */
  among(matches: Matches, entryCount: number, run: Run): number[] {
    const { ids, inverted } = matches;
    const isMany = inverted || ids.length * SORT_COST > entryCount;
    if (isMany && !this.#marks.has(matches)) this.#marks.set(matches, marksOf(ids));
    const marks = this.#marks.get(matches);
    const { sql, values } = marks ? { sql: "substr(?, id, 1) IS x'01'", values: [marks] } : hasIds(ids);
    return this.#ids(`entries WHERE ${inverted ? `NOT (${sql})` : sql} ${orderBy(run.sort)}`, values, run);
  }

  #ids(from: string, values: unknown[], { offset, limit }: Run): number[] {
    const sql = `SELECT json_group_array(id) FROM (SELECT id FROM ${from} LIMIT ${limit} OFFSET ${offset})`;
    return JSON.parse(this.#db.prepare<unknown[], string>(sql).pluck().get(values) ?? '[]');
  }
}
