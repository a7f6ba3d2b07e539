import type { Statement } from 'better-sqlite3';
import type { Scanner } from '../../store/catalog/catalog.ts';
import { Catalog } from '../../store/catalog/catalog.ts';
import { INDEX_SCHEMA, LOOKUP_INDEXES } from '../../store/catalog/index-schema.ts';
import type { CountedEntry } from '../../store/redis/entries.ts';
import { connect, type Database } from '../../store/sqlite/driver.ts';
import { summarise } from '../../store/summary.ts';

const PUT_ROW = `
  INSERT OR REPLACE INTO entries (id, response_id, url, url_hash, host, method, status, content_type, media_type,
                                  redirects_to, size, stored_at, expires_at, hits)
  VALUES (:id, :id, :url, :digest, :host, :method, :status, :contentType, :mediaType,
          :redirectsTo, :size, :storedAt, :expiresAt, :hits)`;

/** The rows of a Redis cache in a temporary database. Only a real change writes to it, and so moves its revision. */
export class EntryIndex {
  readonly catalog: Catalog;
  readonly #db: Database = connect('');
  readonly #putRow: Statement<[object]>;
  readonly #putVersion: Statement<[number, string]>;
  readonly #versionOf: Statement<[number], string>;
  readonly #dropOthers: Statement<[string, string]>;
  readonly #digestOf: Statement<[number], string>;

  constructor(now: () => number, scanner: Scanner) {
    const db = this.#db.exec(INDEX_SCHEMA).exec(LOOKUP_INDEXES);
    this.catalog = new Catalog(db, now, scanner);
    this.#putRow = db.prepare(PUT_ROW);
    this.#putVersion = db.prepare('INSERT OR REPLACE INTO records (id, json) VALUES (?, ?)');
    this.#versionOf = db
      .prepare<[number], string>('SELECT json FROM entries JOIN records USING (id) WHERE id = ?')
      .pluck();
    this.#dropOthers = db.prepare(
      'DELETE FROM entries WHERE url_hash = ? AND id NOT IN (SELECT value FROM json_each(?))',
    );
    this.#digestOf = db.prepare<[number], string>('SELECT url_hash FROM entries WHERE id = ?').pluck();
  }

  /** Makes these the only entries of each digest. */
  replace(found: readonly { digest: string; entries: CountedEntry[] }[]): void {
    this.#db.transaction(() => {
      for (const { digest, entries } of found) {
        this.#dropOthers.run(digest, JSON.stringify(entries.map(({ entry }) => Number(entry.id))));
        for (const counted of entries) this.#put(digest, counted);
      }
    })();
  }

  digestOf(id: number): string | undefined {
    return this.#digestOf.get(id);
  }

  digests(): string[] {
    return this.#db.prepare<[], string>('SELECT url_hash FROM entries').pluck().all();
  }

  close(): void {
    this.#db.close();
  }

  #put(digest: string, { entry, hits }: CountedEntry): void {
    const id = Number(entry.id);
    const version = JSON.stringify([entry.bodyId, entry.responseTimeMs, entry.expiryOverrideMs, hits]);
    if (this.#versionOf.get(id) === version) return;
    this.#putVersion.run(id, version);
    this.#putRow.run({ ...summarise(entry), id, digest, size: entry.size, hits });
  }
}
