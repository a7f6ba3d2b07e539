import { CachescopeError } from '../../../shared/errors.ts';
import { decodeBody } from '../../client/decoding/decoding.ts';
import type { Body } from '../../store/store.ts';
import type { ForeignCache, ForeignRecord, Format } from '../foreign/format.ts';
import { SqliteFile, tablesOf } from '../foreign/sqlite-file.ts';
import { entryGone, withDecodedSize } from './file-record.ts';
import { type Fields, headersByName, parseFields, statusOf, textOf, timeOf } from './json-fields.ts';

/** Each version of the store makes a table of its own, and leaves the older ones behind. */
const TABLE = /^cacheInterceptorV\d+$/;

const PAGE_ROWS = 500;

export const undici: Format = {
  name: 'undici (SqliteCacheStore)',
  unable: {},
  recognises: (path, kind) => kind === 'file' && tablesOf(path).some((table) => TABLE.test(table)),
  open: (path) => new UndiciCache(path),
};

/** A ref is a table, a colon, and a row's id. */
class UndiciCache implements ForeignCache {
  readonly #file: SqliteFile;

  constructor(path: string) {
    this.#file = new SqliteFile(path);
  }

  async *records(): AsyncGenerator<ForeignRecord> {
    // An earlier connection may show the file as it was then.
    this.close();
    const tables = this.#file.reading.prepare<[], string>(
      `SELECT name FROM sqlite_schema WHERE type = 'table'`,
    );
    for (const table of tables.pluck().all()) if (TABLE.test(table)) yield* this.#recordsIn(table);
  }

  body({ ref }: ForeignRecord): Body {
    const { table, id } = placeOf(ref);
    const row = this.#file.reading
      .prepare<[number], Fields>(`SELECT * FROM ${table} WHERE rowid = ?`)
      .get(id);
    if (row === undefined) throw entryGone();
    const stored = Buffer.isBuffer(row.body) ? row.body : Buffer.from(String(row.body ?? ''));
    return row.compressed === 'zstd' ? decodeBody(stored, ['zstd'], Number.POSITIVE_INFINITY) : stored;
  }

  remove(records: readonly ForeignRecord[]): void {
    this.#change(records, (table) => `DELETE FROM ${table} WHERE rowid = :id`);
  }

  /** undici revalidates a row from `staleAt`, and ignores it from `deleteAt`, which must not come first. */
  expire(records: readonly ForeignRecord[], atMs: number): void {
    this.#change(
      records,
      (table) => `UPDATE ${table} SET staleAt = :atMs, deleteAt = max(deleteAt, :atMs) WHERE rowid = :id`,
      { atMs },
    );
  }

  close(): void {
    this.#file.close();
  }

  /** In pages, because an open cursor would keep the connection from reading bodies meanwhile. */
  async *#recordsIn(table: string): AsyncGenerator<ForeignRecord> {
    const present = this.#file.reading
      .prepare<[string], string>('SELECT name FROM pragma_table_info(?)')
      .pluck()
      .all(table);
    const columns = present.filter((name) => LISTED_COLUMNS.has(name));
    if (present.includes('body')) columns.push('length(body) AS size');
    const query = `SELECT ${['rowid AS id', ...columns].join()} FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${PAGE_ROWS}`;
    let rows: Fields[] = [];
    do {
      rows = this.#file.reading.prepare<[unknown], Fields>(query).all(rows.at(-1)?.id ?? -1);
      for (const row of rows) {
        const record = recordOf(`${table}:${row.id}`, row);
        yield row.compressed === 'zstd' ? await withDecodedSize(record, () => this.body(record)) : record;
      }
    } while (rows.length === PAGE_ROWS);
  }

  #change(records: readonly ForeignRecord[], sqlFor: (table: string) => string, values: Fields = {}): void {
    this.#file.change((db) => {
      for (const { table, id } of records.map(({ ref }) => placeOf(ref)))
        db.prepare(sqlFor(table)).run({ ...values, id });
    });
  }
}

const LISTED_COLUMNS = new Set([
  'url',
  'method',
  'statusCode',
  'statusMessage',
  'headers',
  'vary',
  'compressed',
  'cachedAt',
  'staleAt',
]);

function placeOf(ref: string): { table: string; id: number } {
  const [table = '', id] = ref.split(':');
  if (!TABLE.test(table)) throw new CachescopeError('INVALID_INPUT', `${ref} names no entry of this cache.`);
  return { table, id: Number(id) };
}

function recordOf(ref: string, row: Fields): ForeignRecord {
  const headers = parseFields(textOf(row.headers) ?? '{}');
  return {
    ref,
    // The store puts a slash between the origin and a path that already starts with one.
    url: textOf(row.url)?.replace(/^([^/]*\/\/[^/]*)\/\//, '$1/'),
    method: textOf(row.method),
    requestHeaders: headersByName(parseFields(textOf(row.vary) ?? '{}')),
    status: statusOf(row.statusCode),
    statusText: textOf(row.statusMessage),
    headers: headersByName(headers),
    bodyForm: 'received',
    size: Number(row.size ?? 0),
    storedAt: timeOf(row.cachedAt),
    toolExpiry: timeOf(row.staleAt),
    problem:
      headers === undefined ? 'Its headers are not a JSON object.' : compressionProblem(row.compressed),
  };
}

function compressionProblem(method: unknown): string | undefined {
  return method && method !== 'zstd'
    ? `Its body is compressed with ${method}, which Cachescope cannot read.`
    : undefined;
}
