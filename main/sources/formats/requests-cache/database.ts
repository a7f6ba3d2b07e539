import { CachescopeError } from '../../../../shared/errors.ts';
import { formatBytes } from '../../../../shared/format.ts';
import type { Database } from '../../../store/sqlite/driver.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { rowsAfter, SqliteFile, tablesOf } from '../../foreign/sqlite-file.ts';
import { MAX_PICKLE_BYTES } from '../../pickle/unpickle.ts';
import { damaged, entryGone } from '../file-record.ts';
import { contentOf } from './content.ts';
import { keyOf, recordsOrProblem, withExpiry } from './response.ts';
import { deserialize, TOO_OLD } from './serializers.ts';

const SELECT_ROWS = `
  SELECT rowid AS id, CAST(key AS TEXT) AS key, typeof(value) = 'text' AS isText,
         iif(octet_length(value) <= ${MAX_PICKLE_BYTES}, CAST(value AS BLOB), NULL) AS value
  FROM responses`;

interface Row {
  id: number;
  key: string;
  isText: number;
  value: Buffer | null;
}

export const requestsCache: Format = {
  name: 'requests-cache',
  unable: {},
  recognises(path, kind) {
    const tables = kind === 'file' ? tablesOf(path) : [];
    if (!tables.includes('responses')) return false;
    if (tables.includes('urls') && !tables.includes('redirects'))
      throw new CachescopeError('NOT_A_CACHE', `${path}: ${TOO_OLD}`);
    return tables.includes('redirects');
  },
  open: (path) => new RequestsCache(path),
};

class RequestsCache implements ForeignCache {
  readonly #file: SqliteFile;

  constructor(path: string) {
    this.#file = new SqliteFile(path);
  }

  /** A row at a time: each holds a body, and an open cursor would lock the tool out of its file. */
  *records(): Generator<ForeignRecord> {
    this.close();
    const after = this.#file.reading.prepare<[number], Row>(
      `${SELECT_ROWS} WHERE rowid > ? ORDER BY rowid LIMIT 1`,
    );
    for (const row of rowsAfter(after)) yield* recordsOrProblem(String(row.key), () => storedValue(row));
  }

  body({ ref }: ForeignRecord): Buffer {
    const row = rowAt(this.#file.reading, ref);
    if (!row) throw entryGone();
    const value = storedValue(row);
    return contentOf(deserialize(value), value).bytes;
  }

  /** A redirect goes with the response whose history it is in, which is what the tool serves for its URL. */
  remove(records: readonly ForeignRecord[]): void {
    this.#file.change((db) => {
      db.prepare('DELETE FROM responses WHERE key IN (SELECT value FROM json_each(?))').run(
        JSON.stringify(records.map(keyOf)),
      );
      forgetRedirects(db, records);
    });
  }

  sweep(): void {
    this.#file.change((db) =>
      db.exec('DELETE FROM redirects WHERE value NOT IN (SELECT key FROM responses)'),
    );
  }

  /** The tool judges a hit by the expiry inside the value. The column that 1.x adds is for its clean-ups. */
  expire(records: readonly ForeignRecord[], atMs: number): void {
    this.#file.change((db) => {
      const hasColumn = db
        .prepare("SELECT 1 FROM pragma_table_info('responses') WHERE name = 'expires'")
        .get();
      const update = db.prepare(
        `UPDATE responses SET value = :value ${hasColumn ? ', expires = :seconds' : ''} WHERE rowid = :id`,
      );
      for (const record of records) {
        const row = record.problem === undefined ? rowAt(db, keyOf(record)) : undefined;
        if (!row) continue;
        const value = withExpiry(storedValue(row), atMs);
        if (!value) throw cannotExpire(record);
        update.run({
          id: row.id,
          value: row.isText ? value.toString() : value,
          seconds: Math.floor(atMs / 1000),
        });
      }
    });
  }

  close(): void {
    this.#file.close();
  }
}

/** The aliases that lead to these records. */
export function forgetRedirects(db: Database, records: readonly ForeignRecord[], keyFor = keyOf): void {
  const doomed = '(SELECT value FROM json_each(:keys))';
  db.prepare(`DELETE FROM redirects WHERE key IN ${doomed} OR value IN ${doomed}`).run({
    keys: JSON.stringify(records.map(keyFor)),
  });
}

function rowAt(db: Database, key: string): Row | undefined {
  return db.prepare<[string], Row>(`${SELECT_ROWS} WHERE responses.key = ?`).get(key);
}

function storedValue({ value }: Row): Buffer {
  if (value) return value;
  throw damaged(`It is empty, or larger than the limit of ${formatBytes(MAX_PICKLE_BYTES)}.`);
}

export function cannotExpire({ url, ref }: ForeignRecord): CachescopeError {
  return new CachescopeError(
    'NOT_SUPPORTED',
    `${url ?? ref} is signed, or was written by a custom serializer, so its expiry cannot be changed. Delete it instead.`,
  );
}
