import {
  TRAFFIC_LIMIT,
  type TrafficPage,
  type TrafficRecord,
  type TrafficRow,
} from '../../../shared/contract/traffic.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import type { Connection } from './connection.ts';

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

const DROP_UP_TO = 'DELETE FROM traffic WHERE id <= ?';

/** Adds to the log of requests, which every user of the cache file shares. */
export function appendTraffic(sql: Connection, ring: TrafficRing): void {
  let lastId = 0;
  for (const row of ring.rows())
    lastId = Number(
      sql.run('INSERT INTO traffic (record) VALUES (?)', JSON.stringify(row, fitToKeep)).lastInsertRowid,
    );
  if (lastId > TRAFFIC_LIMIT) sql.run(DROP_UP_TO, lastId - TRAFFIC_LIMIT);
}

export function readTraffic(sql: Connection, afterId: number, limit: number): TrafficPage {
  const select =
    'SELECT id, record FROM traffic WHERE id > ? AND json_valid(record) ORDER BY id DESC LIMIT ?';
  const rows = sql.rows<{ id: number; record: string }>(select, afterId, limit);
  return {
    rows: rows.map(({ id, record }) => ({ id, ...JSON.parse(record) })),
    oldestId: sql.value('SELECT min(id) FROM traffic') ?? null,
  };
}

export function clearTraffic(sql: Connection): void {
  sql.run(DROP_UP_TO, Number.MAX_SAFE_INTEGER);
}

/** Secrets are masked in every text, since an error or a Referer may quote a URL too. */
function fitToKeep(_name: string, value: unknown): unknown {
  if (typeof value === 'number') return Math.round(value * 100) / 100;
  if (typeof value !== 'string') return value;
  const text = /[=@]/.test(value) ? value.replace(/\S+/g, (word) => maskUrl(word)) : value;
  return text.length > MAX_TEXT_CHARS ? `${text.slice(0, MAX_TEXT_CHARS)}…` : text;
}
