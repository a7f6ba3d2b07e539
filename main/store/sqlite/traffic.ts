import type { Statement } from 'better-sqlite3';
import {
  TRAFFIC_LIMIT,
  type TrafficPage,
  type TrafficRecord,
  type TrafficRow,
} from '../../../shared/contract/traffic.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import type { Database } from './driver.ts';

/** Past this many requests between two saves, the older ones are only counted. */
const BATCH_ROWS = 400;
const MAX_TEXT_CHARS = 2000;

/** The latest requests that are not saved yet. Adding one costs a reference, however fast they come. */
export class TrafficRing {
  readonly #records: TrafficRecord[] = [];
  #added = 0;

  add(record: TrafficRecord): void {
    this.#records[this.#added++ % BATCH_ROWS] = record;
  }

  /** The oldest first. */
  rows(): Omit<TrafficRow, 'id'>[] {
    const skipped = this.#added - this.#records.length;
    if (skipped === 0) return this.#records;
    const start = this.#added % BATCH_ROWS;
    const ordered = [...this.#records.slice(start), ...this.#records.slice(0, start)];
    return ordered.map((record, index) => (index === 0 ? { ...record, skipped } : record));
  }
}

/** The log of requests, which every user of the cache file adds to. */
export class TrafficTable {
  readonly #insert: Statement<[string]>;
  readonly #dropUpTo: Statement<[number]>;
  readonly #after: Statement<[number, number], { id: number; record: string }>;
  readonly #oldest: Statement<[], number | null>;

  constructor(db: Database) {
    this.#insert = db.prepare('INSERT INTO traffic (record) VALUES (?)');
    this.#dropUpTo = db.prepare('DELETE FROM traffic WHERE id <= ?');
    this.#after = db.prepare(
      'SELECT id, record FROM traffic WHERE id > ? AND json_valid(record) ORDER BY id DESC LIMIT ?',
    );
    this.#oldest = db.prepare<[], number | null>('SELECT min(id) FROM traffic').pluck();
  }

  append(ring: TrafficRing): void {
    let lastId = 0;
    for (const row of ring.rows())
      lastId = Number(this.#insert.run(JSON.stringify(row, fitToKeep)).lastInsertRowid);
    if (lastId > TRAFFIC_LIMIT) this.#dropUpTo.run(lastId - TRAFFIC_LIMIT);
  }

  read(afterId: number, limit: number): TrafficPage {
    const rows = this.#after.all(afterId, limit).map(({ id, record }) => ({ id, ...JSON.parse(record) }));
    return { rows, oldestId: this.#oldest.get() ?? null };
  }

  clear(): void {
    this.#dropUpTo.run(Number.MAX_SAFE_INTEGER);
  }
}

/** Secrets are masked in every text, since an error or a Referer may quote a URL too. */
function fitToKeep(_name: string, value: unknown): unknown {
  if (typeof value === 'number') return Math.round(value * 100) / 100;
  if (typeof value !== 'string') return value;
  const text = /[=@]/.test(value) ? value.replace(/\S+/g, (word) => maskUrl(word)) : value;
  return text.length > MAX_TEXT_CHARS ? `${text.slice(0, MAX_TEXT_CHARS)}…` : text;
}
