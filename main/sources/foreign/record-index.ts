import type { Statement } from 'better-sqlite3';
import { firstHeader, mediaType } from '../../../shared/headers.ts';
import type { Scanner } from '../../store/catalog/catalog.ts';
import { Catalog } from '../../store/catalog/catalog.ts';
import { INDEX_SCHEMA, LOOKUP_INDEXES } from '../../store/catalog/index-schema.ts';
import { connect, type Database } from '../../store/sqlite/driver.ts';
import type { ForeignRecord } from './format.ts';
import { expiryOf, targetOf } from './record-policy.ts';

const INSERT = `
  INSERT OR IGNORE INTO entries (id, response_id, url, url_hash, host, method, status, content_type, media_type,
                                 redirects_to, size, stored_at, expires_at, package, package_version)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;

/** A record, and which of a source's caches it is in. */
export interface Indexed {
  part: number;
  record: ForeignRecord;
}

/** Records in a temporary database of the catalog's shape. It spills to a file that SQLite removes itself. */
export class RecordIndex {
  readonly catalog: Catalog;
  readonly #db: Database = connect('');
  readonly #addRow: Statement<unknown[]>;
  readonly #addRecord: Statement<[string]>;
  readonly #record: Statement<[number], string>;
  readonly #idBase: number;
  /** The entries that have each shared file. Only the row of the first has its size, so that sums count it once. */
  readonly #holders = new Map<string, number[]>();

  /** Ids are even or odd by `parity`, so that those of two indexes cannot meet. */
  constructor(now: () => number, scanner: Scanner, parity: 0 | 1) {
    this.#db.exec(INDEX_SCHEMA);
    this.#idBase = 2 + parity;
    this.catalog = new Catalog(this.#db, now, scanner);
    this.#addRow = this.#db.prepare(INSERT);
    this.#addRecord = this.#db.prepare('INSERT INTO records (json) VALUES (?)');
    this.#record = this.#db
      .prepare<[number], string>(
        'SELECT json FROM entries JOIN records ON records.id = response_id WHERE entries.id = ?',
      )
      .pluck();
  }

  add(batch: readonly Indexed[]): void {
    this.#db.transaction(() => {
      for (const indexed of batch)
        this.#insert(indexed, this.#idBase + 2 * hashOf(`${indexed.part} ${indexed.record.ref}`));
    })();
  }

  finish(): void {
    this.#db.exec(LOOKUP_INDEXES);
  }

  get(id: number): Indexed | undefined {
    const json = this.#record.get(id);
    return json === undefined ? undefined : JSON.parse(json);
  }

  change(id: number, changes: Partial<ForeignRecord>): void {
    const indexed = this.get(id);
    this.remove([id]);
    if (indexed) this.#insert({ ...indexed, record: { ...indexed.record, ...changes } }, id);
  }

  remove(ids: readonly number[]): void {
    if (this.#holders.size > 0) for (const id of ids) this.#release(id);
    this.#db
      .prepare('DELETE FROM entries WHERE id IN (SELECT value FROM json_each(?))')
      .run(JSON.stringify(ids));
  }

  /** The entries that have one of these hashes and no URL yet. */
  unnamed(hashes: readonly string[]): number[] {
    const sql = 'SELECT id FROM entries WHERE url_hash IN (SELECT value FROM json_each(?)) AND +url IS NULL';
    return this.#db.prepare<[string], number>(sql).pluck().all(JSON.stringify(hashes));
  }

  close(): void {
    this.#db.close();
  }

  #release(id: number): void {
    const indexed = this.get(id);
    const holders = this.#holders.get(contentOf(indexed) ?? '');
    if (holders === undefined) return;
    holders.splice(holders.indexOf(id), 1);
    this.#db
      .prepare('UPDATE entries SET size = ? WHERE id = ?')
      .run(indexed?.record.size, holders[0] ?? null);
  }

  #insert(indexed: Indexed, wantedId: number): void {
    const { record } = indexed;
    const content = contentOf(indexed);
    const holders = content === undefined ? [] : (this.#holders.get(content) ?? []);
    const { url = null, urlHash = null, method = null, status = null, size = null, storedAt = null } = record;
    const contentType = firstHeader(record.headers ?? [], 'content-type') ?? null;
    const { lastInsertRowid } = this.#addRecord.run(JSON.stringify(indexed));
    const host = (url && URL.parse(url)?.host) || null;
    const row = [
      lastInsertRowid,
      url,
      urlHash,
      host,
      method,
      status,
      contentType,
      mediaType(contentType),
      targetOf(record),
      holders.length > 0 ? 0 : size,
      storedAt,
      expiryOf(record),
      record.package?.name ?? null,
      record.package?.version ?? null,
    ];
    let id = wantedId;
    while (this.#addRow.run(id, ...row).changes === 0) id += 2;
    if (content !== undefined) this.#holders.set(content, [...holders, id]);
  }
}

function contentOf(indexed: Indexed | undefined): string | undefined {
  return indexed?.record.content && `${indexed.part} ${indexed.record.content}`;
}

/** 36 bits of FNV-1a. An id made from the name stays the same from one run to the next, whatever was deleted between. */
function hashOf(text: string): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    high = Math.imul(high ^ low, 0x85ebca6b);
  }
  return (high >>> 28) * 2 ** 32 + (low >>> 0);
}
