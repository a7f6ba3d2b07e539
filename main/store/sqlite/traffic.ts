import type { ExchangedHeaders, RunInfo, TrafficPage, TrafficRow } from '../../../shared/contract/traffic.ts';
import { TRAFFIC_LIMIT } from '../../../shared/contract/traffic.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { maskHeaderValue, maskUrl } from '../../../shared/secrets.ts';
import type { LoggedRequest } from '../store.ts';
import type { Connection } from './connection.ts';

/** Past this many requests between two saves, the older ones are only counted. */
const BATCH_ROWS = 400;
/** Headers take most of the time of saving, so in a burst only its last hits keep theirs. */
const HITS_WITH_HEADERS = 40;
const MAX_TEXT_CHARS = 2000;
const MAX_HEADERS = 100;
const KEPT_RUNS = 200;

export type LoggedRow = LoggedRequest & TrafficRow;

/** The latest requests that are not saved yet. Adding one costs a reference, however fast they come. */
export class TrafficRing {
  readonly #records: LoggedRequest[] = [];
  #added = 0;

  add(record: LoggedRequest): void {
    this.#records[this.#added++ % BATCH_ROWS] = record;
  }

  /** The oldest first. */
  rows(): Omit<LoggedRow, 'id'>[] {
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
  const rows = ring.rows();
  let lastId = 0;
  for (const [index, row] of rows.entries()) {
    const hasHeaders = row.result !== 'hit' || index >= rows.length - HITS_WITH_HEADERS;
    lastId = Number(
      sql.run('INSERT INTO traffic (record) VALUES (?)', toJson(row, hasHeaders)).lastInsertRowid,
    );
  }
  if (lastId > TRAFFIC_LIMIT) sql.run(DROP_UP_TO, lastId - TRAFFIC_LIMIT);
}

/** The newest `limit` of the rows after `afterId`, without their headers. */
export function readTraffic(
  sql: Connection,
  afterId: number,
  limit: number,
): TrafficPage & { rows: LoggedRow[] } {
  const select = `
    SELECT id, json_remove(record, '$.headers') AS record FROM traffic WHERE id > ? AND json_valid(record) ORDER BY id DESC LIMIT ?`;
  const rows = sql.rows<{ id: number; record: string }>(select, afterId, limit);
  return {
    rows: rows.map(({ id, record }) => ({ id, ...JSON.parse(record) })),
    oldestId: sql.value('SELECT min(id) FROM traffic') ?? null,
  };
}

export function readHeaders(sql: Connection, id: number): ExchangedHeaders | null {
  return JSON.parse(
    sql.value("SELECT record -> 'headers' FROM traffic WHERE id = ? AND json_valid(record)", id) ?? 'null',
  );
}

export function saveRun(sql: Connection, run: RunInfo): void {
  sql.write(() => {
    sql.run(
      'INSERT INTO runs VALUES (?, ?) ON CONFLICT DO UPDATE SET record = excluded.record',
      run.id,
      JSON.stringify(run),
    );
    sql.run('DELETE FROM runs WHERE rowid <= (SELECT max(rowid) FROM runs) - ?', KEPT_RUNS);
  });
}

/** The latest first. */
export function readRuns(sql: Connection): RunInfo[] {
  return JSON.parse(
    sql.value(
      'SELECT json_group_array(json(record) ORDER BY rowid DESC) FROM runs WHERE json_valid(record)',
    ) ?? '[]',
  );
}

export function clearTraffic(sql: Connection): void {
  sql.run(DROP_UP_TO, Number.MAX_SAFE_INTEGER);
  sql.run("DELETE FROM runs WHERE NOT json_valid(record) OR record ->> 'end' IS NOT NULL");
}

/** Secrets are masked in every text, since an error or a Referer may quote a URL too. */
function toJson(row: Omit<LoggedRow, 'id'>, hasHeaders: boolean): string {
  const { url, reason, forwarded, storage, ms, headers, lookup } = row;
  return JSON.stringify({
    ...row,
    url: fitText(url),
    reason: fitReason(reason),
    forwarded: forwarded && fitReason(forwarded),
    storage: storage && fitReason(storage),
    ms: Math.round(ms * 100) / 100,
    headers:
      headers && hasHeaders
        ? { request: fitHeaders(headers.request), response: fitHeaders(headers.response) }
        : undefined,
    lookup: lookup && lookup.key.length <= MAX_TEXT_CHARS ? lookup : undefined,
  });
}

function fitReason(reason: Reason): object {
  const facts = Object.entries(reason);
  return facts.length === 1
    ? reason
    : Object.fromEntries(
        facts.map(([name, fact]) => [name, typeof fact === 'string' ? fitText(fact) : fact]),
      );
}

function fitHeaders(headers: HeaderList): HeaderList {
  return headers.slice(0, MAX_HEADERS).map(([name, value]) => [name, cut(maskHeaderValue(name, value))]);
}

function fitText(text: string): string {
  return cut(/[=@]/.test(text) ? text.replace(/\S+/g, (word) => maskUrl(word)) : text);
}

function cut(text: string): string {
  return text.length > MAX_TEXT_CHARS ? `${text.slice(0, MAX_TEXT_CHARS)}…` : text;
}
