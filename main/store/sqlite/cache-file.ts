import type { TrafficRecord } from '../../../shared/contract/traffic.ts';
import { getHeader } from '../../../shared/headers.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import { decodeHead, encodeHead } from '../head.ts';
import type { Body, Entry, EntryWriter, NewEntry, Store, StoreLimits } from '../store.ts';
import { summarise } from '../summary.ts';
import { IncomingBody, readBody } from './bodies.ts';
import { Capacity, checkFits } from './capacity.ts';
import type { Connection } from './connection.ts';
import { Evictor } from './eviction.ts';
import { SqliteThrottleLog } from './throttle-log.ts';
import { UsageLog } from './usage.ts';

export interface EntryColumns {
  id: number;
  key: string;
  variant: string;
  response_id: number;
  size: number;
  expiry_override: number | null;
  head: unknown;
}

const SELECT_ENTRY = `
  SELECT entries.id, key, variant, response_id, size, expiry_override, head
  FROM entries LEFT JOIN responses ON responses.id = response_id`;

const SET_SUMMARY = `
  url = :url, method = :method, status = :status, content_type = :contentType, media_type = :mediaType,
  redirects_to = :redirectsTo, stored_at = :storedAt, expires_at = :expiresAt, expiry_override = :expiryOverride`;

const UPSERT_ENTRY = `
  INSERT INTO entries (key, variant, response_id, url, host, method, status, content_type, media_type,
    redirects_to, size, stored_at, expires_at, expiry_override, used_at)
  VALUES (:key, :variant, :responseId, :url, :host, :method, :status, :contentType, :mediaType,
    :redirectsTo, :size, :storedAt, :expiresAt, :expiryOverride, :storedAt)
  ON CONFLICT (key, variant) DO UPDATE SET response_id = :responseId, size = :size, used_at = :storedAt, ${SET_SUMMARY}
  RETURNING id`;
const SELECT_BY_KEY = `${SELECT_ENTRY} WHERE key = ?`;
const SELECT_BY_ID = `${SELECT_ENTRY} WHERE entries.id = ?`;
const UPDATE_ENTRY = `UPDATE entries SET ${SET_SUMMARY} WHERE id = :id AND response_id = :bodyId`;

/** The entries of one open file. `SqliteStore` opens it, and opens another when it is replaced. */
export class CacheFile implements Store {
  readonly sql: Connection;
  readonly throttleLog: SqliteThrottleLog;
  readonly capacity: Capacity;
  readonly usage: UsageLog;
  readonly #evictor: Evictor;

  /** Takes the connection over: `close()` closes it. */
  constructor(sql: Connection, limits: () => StoreLimits = () => ({})) {
    this.sql = sql;
    this.throttleLog = new SqliteThrottleLog(sql);
    this.capacity = new Capacity(sql, limits);
    this.usage = new UsageLog(sql);
    this.#evictor = new Evictor(sql, this.capacity, () => this.usage.flush());
  }

  lookup(key: string): Entry[] {
    return this.sql.rows<EntryColumns>(SELECT_BY_KEY, key).flatMap((row) => toEntry(row) ?? []);
  }

  /** Gives `undefined` if there is no such entry, or if it is damaged. */
  entry(id: string): Entry | undefined {
    const row = this.sql.row<EntryColumns>(SELECT_BY_ID, id);
    return row && toEntry(row);
  }

  readBody(entry: Entry): Body | undefined {
    return readBody(this.sql, Number(entry.bodyId), entry.size);
  }

  write(entry: NewEntry): EntryWriter {
    const body = new IncomingBody(this.sql, entry.responseTimeMs);
    // A body that announces its length is refused before any of it is written.
    const check = (): void =>
      checkFits(
        Math.max(body.size, Number(getHeader(entry.headers, 'content-length')) || 0),
        this.capacity.read(),
      );
    return {
      append: (chunk) => body.append(chunk, check),
      commit: () => this.#insert(entry, body),
      discard: () => body.discard(),
    };
  }

  update(entry: Entry): void {
    const { id, bodyId } = entry;
    this.sql.write(() => {
      if (this.sql.run(UPDATE_ENTRY, { ...summarise(entry), id, bodyId }).changes > 0)
        this.sql.run('UPDATE responses SET head = ? WHERE id = ?', encodeHead(entry), bodyId);
    });
  }

  remove({ id, bodyId }: Entry): void {
    this.sql.write(() => this.sql.run('DELETE FROM entries WHERE id = ? AND response_id = ?', id, bodyId));
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.usage.record(status, entry, nowMs);
  }

  logTraffic(record: TrafficRecord): void {
    this.usage.log(record);
  }

  /** Differs once any process has changed an entry or used the cache. The traffic log does not count. */
  revision(): string {
    return this.sql.value("SELECT count || '.' || (hits + revalidations + misses) FROM edits, usage") ?? '';
  }

  close(): void {
    this.#evictor.stop();
    this.usage.flush();
    this.sql.db.close();
  }

  /** Makes an entry visible, in place of the one with its key and variant. */
  #insert(entry: NewEntry, body: IncomingBody): Entry {
    const { key, variant } = entry;
    const { size } = body;
    const { id, responseId, before } = this.sql.write(() => {
      const before = this.capacity.saveLimits();
      checkFits(size, before);
      const responseId = body.finish(encodeHead(entry));
      const id = this.sql.value(UPSERT_ENTRY, { ...summarise(entry), key, variant, responseId, size });
      return { id, responseId, before };
    });
    if (before.bytes + size > (before.maxCacheBytes ?? Infinity))
      this.#evictor.makeRoom(Number(id), entry.responseTimeMs);
    return { ...entry, id: String(id), bodyId: String(responseId), size };
  }
}

function toEntry({
  id,
  key,
  variant,
  response_id,
  size,
  expiry_override,
  head,
}: EntryColumns): Entry | undefined {
  const response = decodeHead(head);
  if (response === undefined) return undefined;
  return {
    ...response,
    expiryOverrideMs: expiry_override,
    id: String(id),
    bodyId: String(response_id),
    key,
    variant,
    size,
  };
}
