import { getHeader } from '../../../shared/headers.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import { freshnessOf } from '../../policy/freshness.ts';
import { encodeHead } from '../head.ts';
import type {
  Body,
  Entry,
  EntryWriter,
  LoggedRequest,
  NewEntry,
  Store,
  StoreLimits,
  WriteOptions,
} from '../store.ts';
import { monotonicNow, Superseded } from '../store.ts';
import { summarise } from '../summary.ts';
import type { Awaitable } from '../throttle-log.ts';
import type { BodyColumns } from './bodies.ts';
import { BodyReader, IncomingBody } from './bodies.ts';
import { Capacity, checkFits } from './capacity.ts';
import type { Connection } from './connection.ts';
import { Headroom } from './disk-room.ts';
import { EditLog } from './edit-log.ts';
import type { EntryColumns } from './entry-rows.ts';
import {
  ENTRY_COLUMNS,
  FROM_ENTRIES,
  RESPONSE_COLUMNS,
  RESPONSE_PARAMETERS,
  responseValues,
  toEntry,
} from './entry-rows.ts';
import { Evictor } from './eviction.ts';
import { GroupCommit } from './group-commit.ts';
import type { Version } from './history.ts';
import { History } from './history.ts';
import { missingListIndexes } from './list-indexes.ts';
import { SqliteThrottleLog } from './throttle-log.ts';
import { UsageLog } from './usage.ts';

/** With the small body of an entry that has no other variant, since that is nearly always asked for next. */
const SELECT_BY_KEY = `
  SELECT ${ENTRY_COLUMNS}, checksums, iif((SELECT count(*) FROM entries AS others WHERE others.key = entries.key) = 1, body, NULL)
  ${FROM_ENTRIES} WHERE key = +?`;
const SELECT_BY_ID = `SELECT ${ENTRY_COLUMNS} ${FROM_ENTRIES} WHERE entries.id = +?`;
const SELECT_OCCUPANT = `
  SELECT entries.id, status, size, redirects_to, edited, version, checksums ${FROM_ENTRIES} WHERE key = +? AND variant = +?`;
const INSERT_ENTRY = `INSERT INTO entries (${RESPONSE_COLUMNS}, used_at) VALUES (${RESPONSE_PARAMETERS}, ?)`;
const SET_RESPONSE = `UPDATE entries SET (${RESPONSE_COLUMNS}, version, used_at) = (${RESPONSE_PARAMETERS}, ?, ?) WHERE id = ?`;
/** With the key, since the ids may be those of a file whose place this one has taken. */
const IS_UNCHANGED = 'id = :id AND response_id = :bodyId AND key = :key';
const RENEW = `
  UPDATE entries SET content_type = :contentType, media_type = :mediaType, redirects_to = :redirectsTo,
    stored_at = :storedAt, expires_at = :expiresAt, expiry_override = :expiryOverride
  WHERE ${IS_UNCHANGED}`;
const EXPIRE_PINNED = `
  UPDATE entries SET expiry_override = :nowMs, expires_at = :nowMs
  WHERE ${IS_UNCHANGED} AND pinned AND NOT edited AND expires_at > :nowMs`;
const SET_HEAD = 'UPDATE responses SET head = ? WHERE id = ?';
/** How many new entries pass between two looks at whether the cache has become large. */
const INDEX_CHECK_ENTRIES = 1000;

/** The entry that a new response replaces. */
interface Occupant {
  id: number;
  status: number;
  size: number;
  redirects_to: string | null;
  edited: number;
  version: number;
  checksums: string | null;
}

interface Commit {
  entry: NewEntry;
  body: IncomingBody;
  options: WriteOptions;
}

/** How an entry has been used, which a copy of it keeps. */
export interface EntryUse {
  hits: number;
  usedAt: number;
  pinned: number;
}

/** The entries of one open file. `SqliteStore` opens it, and opens another when it is replaced. */
export class CacheFile implements Store {
  readonly sql: Connection;
  readonly throttleLog: SqliteThrottleLog;
  readonly capacity: Capacity;
  readonly usage: UsageLog;
  readonly edits: EditLog;
  readonly history: History;
  readonly bodies: BodyReader;
  readonly evictor: Evictor;
  readonly #headroom: Headroom;
  #readAhead: { entry: Entry; columns: BodyColumns } | undefined;
  readonly #group = new GroupCommit((commits: Commit[]) => this.#commit(commits));

  /** Takes the connection over: `close()` closes it. */
  constructor(sql: Connection, limits: () => StoreLimits = () => ({}), path = sql.db.name) {
    this.sql = sql;
    this.throttleLog = new SqliteThrottleLog(sql);
    this.capacity = new Capacity(sql, limits);
    this.usage = new UsageLog(sql);
    this.edits = new EditLog(sql);
    this.history = new History(sql);
    this.bodies = new BodyReader(sql);
    this.evictor = new Evictor(this);
    this.#headroom = new Headroom(sql, path);
  }

  lookup(key: string): Entry[] {
    const entries: Entry[] = [];
    for (const row of this.sql.lists<EntryColumns>(SELECT_BY_KEY, key)) {
      const entry = toEntry(row);
      if (entry === undefined) continue;
      entries.push(entry);
      if (row[8] !== null)
        this.#readAhead = { entry, columns: { checksums: row[7], body: row[8] } as BodyColumns };
    }
    return entries;
  }

  /** Gives `undefined` if there is no such entry, or if it is damaged. */
  entry(id: string): Entry | undefined {
    const [row] = this.sql.lists<EntryColumns>(SELECT_BY_ID, id);
    return row && toEntry(row);
  }

  readBody(entry: Entry): Awaitable<Body | undefined> {
    const columns = this.#readAhead?.entry === entry ? this.#readAhead.columns : undefined;
    this.#readAhead = undefined;
    return this.bodies.read(Number(entry.bodyId), entry.size, columns);
  }

  write(entry: NewEntry, options: WriteOptions = {}): EntryWriter {
    const body = new IncomingBody(this.sql, entry.responseTimeMs);
    const check = (): void => {
      // A body that announces its length is refused before any of it is written.
      checkFits(
        Math.max(body.size, Number(getHeader(entry.headers, 'content-length')) || 0),
        this.capacity.read(),
      );
      this.#headroom.claim(body.heldBytes);
    };
    const commit = { entry, body, options };
    return {
      append: (chunk) => body.append(chunk, check),
      commit: () => (options.hasCompany?.() ? this.#group.add(commit) : this.#group.alone(commit)),
      discard: () => body.discard(),
    };
  }

  update(entry: Entry, sentAt?: number): void {
    const { id, bodyId, key } = entry;
    this.sql.write(() => {
      if (this.edits.hasNewer(entry, sentAt)) return;
      if (this.sql.run(RENEW, { ...summarise(entry), id, bodyId, key }).changes === 0) return;
      this.edits.add(entry, sentAt);
      this.sql.run(SET_HEAD, encodeHead(entry), bodyId);
    });
  }

  remove(entry: Entry, nowMs = Date.now()): void {
    const { id, bodyId, key } = entry;
    const values = { id, bodyId, key, nowMs };
    this.sql.write(() => {
      const remove = `DELETE FROM entries WHERE ${IS_UNCHANGED} AND NOT pinned AND NOT edited`;
      if (this.sql.run(remove, values).changes) return this.edits.add(entry);
      if (this.sql.run(EXPIRE_PINNED, values).changes === 0) return;
      this.edits.add(entry);
      this.sql.run(SET_HEAD, encodeHead({ ...entry, expiredBy: { cause: 'outdated', atMs: nowMs } }), bodyId);
    });
  }

  invalidate(key: string, nowMs: number): void {
    this.sql.write(() => {
      for (const entry of this.lookup(key)) this.remove(entry, nowMs);
      this.edits.addInvalidation(key);
    });
  }

  /** Makes an earlier response the current one. If its time has run out it gets that time again, or it would never be served. */
  restore(version: Version, nowMs: number): void {
    const entryId = Number(version.id);
    const { lifetime, expiresAtMs } = freshnessOf(version);
    const restored =
      expiresAtMs <= nowMs && lifetime.ms > 0
        ? { ...version, expiryOverrideMs: nowMs + lifetime.ms }
        : version;
    this.sql.write(() => {
      this.history.keepCurrent(entryId);
      this.sql.run(
        SET_RESPONSE,
        ...responseValues(restored, Number(version.bodyId), version.size),
        version.version,
        nowMs,
        entryId,
      );
      this.edits.add(version, monotonicNow());
      this.history.tidy(entryId);
    });
  }

  /** Whether an entry other than its own stands where `version` would. */
  isDisplaced({ id, key, variant }: Version): boolean {
    const occupant = this.sql.row<Occupant>(SELECT_OCCUPANT, key, variant);
    return occupant !== undefined && occupant.id !== Number(id);
  }

  useOf(id: string): EntryUse | undefined {
    return this.sql.row('SELECT hits, used_at AS usedAt, pinned FROM entries WHERE id = ?', id);
  }

  /** Gives a copied entry the use of its original, and takes none away. */
  adoptUse(id: string, use: EntryUse): void {
    const update =
      'UPDATE entries SET hits = max(hits, :hits), used_at = max(used_at, :usedAt), pinned = max(pinned, :pinned) WHERE id = :id';
    this.sql.write(() => this.sql.run(update, { ...use, id }));
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.usage.record(status, entry, nowMs);
  }

  logTraffic(record: LoggedRequest): void {
    this.usage.log(record);
  }

  /** Differs once any process has changed an entry or used the cache. The traffic log does not count. */
  revision(): string {
    return this.sql.value("SELECT count || '.' || (hits + revalidations + misses) FROM edits, usage") ?? '';
  }

  /** Leaves the file whole by itself, unless another connection is in the middle of something. */
  close(): void {
    if (!this.sql.db.open) return;
    this.#group.flush();
    this.usage.flush();
    this.bodies.close();
    if (this.sql.commits > 0) this.sql.checkpoint();
    this.abandon();
  }

  /** Closes without writing, for a file whose bytes are no longer those that this connection knows. */
  abandon(): void {
    this.evictor.stop();
    this.bodies.close();
    this.sql.db.close();
  }

  /** Makes entries visible, in one transaction. */
  #commit(commits: readonly Commit[]): Entry[] {
    this.#headroom.claim(commits.reduce((sum, { body }) => sum + body.heldBytes, 0));
    const { before, stored } = this.sql.write(() => {
      const before = this.capacity.saveLimits();
      for (const { body } of commits) checkFits(body.size, before);
      return { before, stored: commits.map((commit) => this.#insert(commit)) };
    });
    const bytes = stored.reduce((sum, { size }) => sum + size, before.bytes);
    if (bytes > (before.maxCacheBytes ?? Infinity)) this.evictor.makeRoom(stored);
    if (stored.some(({ id }) => Number(id) % INDEX_CHECK_ENTRIES === 0)) this.addMissingIndexes();
    return stored;
  }

  #insert({ entry, body, options: { sentAt, replaces } }: Commit): Entry {
    if (this.edits.hasNewer(entry, sentAt)) throw new Superseded();
    const { size } = body;
    const { responseId, checksums } = body.finish(encodeHead(entry));
    const values = responseValues(entry, responseId, size);
    const atPlace = this.sql.row<Occupant>(SELECT_OCCUPANT, entry.key, entry.variant);
    const movesFrom =
      replaces && (replaces.key !== entry.key || replaces.variant !== entry.variant) ? replaces : undefined;
    // A new Vary leaves it the same entry, with its pin and its history. A part or a response of another kind does not.
    const moves =
      !atPlace &&
      movesFrom &&
      movesFrom.forced?.kind === entry.forced?.kind &&
      ![movesFrom.status, entry.status].includes(206);
    const occupant = moves
      ? this.sql.row<Occupant>(SELECT_OCCUPANT, movesFrom.key, movesFrom.variant)
      : atPlace;
    // Nothing that the origin sends takes the place of an edit.
    if (occupant?.edited && sentAt !== undefined && !entry.isEdited) throw new Superseded();
    let id: number;
    if (occupant === undefined) {
      id = Number(this.sql.run(INSERT_ENTRY, ...values, entry.responseTimeMs).lastInsertRowid);
    } else {
      ({ id } = occupant);
      const isSame = isSameResponse(occupant, entry, size, checksums);
      const version = isSame ? occupant.version : this.history.nextNumber(id);
      if (!isSame) this.history.keepCurrent(id);
      this.sql.run(SET_RESPONSE, ...values, version, entry.responseTimeMs, id);
      this.history.tidy(id);
    }
    // A move changes two keys, which the log cannot say.
    if (!moves || movesFrom.key === entry.key) this.edits.add(entry, sentAt ?? monotonicNow());
    if (movesFrom && !moves) this.remove(movesFrom, entry.responseTimeMs);
    return { ...entry, id: String(id), bodyId: String(responseId), size };
  }

  /** For a cache that has become large, or in which a bulk change was cut off. */
  addMissingIndexes(): void {
    const { db } = this.sql;
    try {
      for (const statement of missingListIndexes(db)) this.sql.write(() => db.exec(statement));
    } catch {
      // Lists are only slower without them, and a later write tries again.
    }
  }
}

/** Headers such as Date differ every time, so they make no new version. */
function isSameResponse(occupant: Occupant, entry: NewEntry, size: number, checksums: string): boolean {
  const isSameBody = occupant.size === size && occupant.checksums === checksums;
  const isSameAnswer =
    occupant.status === entry.status && occupant.redirects_to === summarise(entry).redirectsTo;
  return isSameBody && isSameAnswer && !occupant.edited && !entry.isEdited;
}
