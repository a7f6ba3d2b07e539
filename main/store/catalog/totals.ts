import type { Pulse } from '../../../shared/contract/caches.ts';
import type { Overview, Share } from '../../../shared/contract/entries.ts';
import { filterTerm } from '../../../shared/filter/keys.ts';
import type { Database } from '../sqlite/driver.ts';
import type { Amount } from './query.ts';
import type { Clause } from './where.ts';

const MAX_HOSTS = 1000;
const MAX_CHARTED = 20;
const NOTHING: Amount = { count: 0, bytes: 0 };

type Group = Amount & { name: string };

/** Counts and sizes over a catalog's tables. */
export class Totals {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  whole(): Amount {
    const sql = 'SELECT total(count) AS count, total(bytes) AS bytes FROM tallies';
    return this.#db.prepare<[], Amount>(sql).get() ?? NOTHING;
  }

  /** Quicker than `whole` where the tallies are a view, which groups the rows first. */
  ofEveryRow(): Amount {
    return this.of({ sql: 'true', values: [] });
  }

  of(where: Clause): Amount {
    const sql = `SELECT count(*) AS count, total(size) AS bytes FROM entries WHERE ${where.sql}`;
    return this.#db.prepare<unknown[], Amount>(sql).get(where.values) ?? NOTHING;
  }

  emptyColumns(): NonNullable<Pulse['lacks']> {
    const isEmpty = (column: string): boolean =>
      this.#db.prepare(`SELECT 1 FROM entries WHERE ${column} NOT NULL`).get() === undefined;
    return (['expiresAt', 'status', 'contentType', 'size', 'storedAt', 'hits'] as const).filter((name) =>
      isEmpty(name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`)),
    );
  }

  hosts(): Share[] {
    return this.#hostShares('count', MAX_HOSTS);
  }

  overview(nowMs: number): Omit<Overview, 'diskBytes' | 'usage'> {
    const whole = this.whole();
    const countWhere = (condition: string, ...values: number[]): number =>
      this.#db
        .prepare<number[], number>(`SELECT count(*) FROM entries WHERE ${condition}`)
        .pluck()
        .get(...values) ?? 0;
    const fresh = countWhere('expires_at > ?', nowMs);
    const unknown = countWhere('expires_at IS NULL');
    const types = this.#groups('media_type', 'bytes', MAX_CHARTED).map(({ name, ...amount }) => ({
      label: name || 'no type',
      filter: filterTerm('type', name || 'none'),
      ...amount,
    }));
    const hosts = this.#hostShares('bytes', MAX_CHARTED);
    return { ...whole, hosts, types, states: { fresh, stale: whole.count - fresh - unknown, unknown } };
  }

  #hostShares(by: keyof Amount, limit: number): Share[] {
    return this.#groups('host', by, limit).map(({ name, ...amount }) => ({
      label: name,
      filter: this.hostFilter(name),
      ...amount,
    }));
  }

  /** `host:` without a port takes in every port, so the ports that have shares of their own are left out. */
  hostFilter(host: string): string {
    const withPorts = this.#db
      .prepare<[string, string], string>('SELECT DISTINCT host FROM tallies WHERE host > ? AND host < ?')
      .pluck()
      .all(`${host}:`, `${host};`);
    return [host, ...withPorts].map((name) => filterTerm('host', name)).join(' -');
  }

  #groups(column: 'host' | 'media_type', by: keyof Amount, limit: number): Group[] {
    return this.#db
      .prepare<[number], Group>(
        `SELECT ${column} AS name, total(count) AS count, total(bytes) AS bytes FROM tallies
         WHERE ${column} IS NOT NULL GROUP BY ${column} ORDER BY total(${by}) DESC, name LIMIT ?`,
      )
      .all(limit);
  }
}
