import type { Statement } from 'better-sqlite3';
import type { TrafficRecord } from '../../../shared/contract/traffic.ts';
import type { CacheStatus } from '../../../shared/reasons.ts';
import { decodeHead } from '../head.ts';
import type { Body, Entry, EntryWriter, NewEntry, Store, StoreLimits } from '../store.ts';
import { Bodies } from './bodies.ts';
import { Capacity, checkFits } from './capacity.ts';
import { openDatabase } from './database.ts';
import type { Database } from './driver.ts';
import { prepareInsert, prepareUpdate } from './entry-writes.ts';
import { Evictor } from './eviction.ts';
import { SqliteLedger } from './throttle-log.ts';
import { TrafficTable } from './traffic.ts';
import { UsageLog } from './usage.ts';
import { ChunkedWriter, type Destination } from './writer.ts';

interface Row {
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

/** The default store: one SQLite file, which any number of processes may use at once. */
export class SqliteStore implements Store {
  readonly ledger: SqliteLedger;
  readonly traffic: TrafficTable;
  readonly capacity: Capacity;
  readonly #db: Database;
  readonly #evictor: Evictor;
  readonly #bodies: Bodies;
  readonly #usage: UsageLog;
  readonly #byKey: Statement<[string], Row>;
  readonly #byId: Statement<[string], Row>;
  readonly #delete: Statement<[string, string]>;
  readonly #destination: Destination;
  readonly update: (entry: Entry) => void;

  /** Opens the cache at `path`, creating it if there is none. */
  static open(path: string, limits?: StoreLimits): SqliteStore {
    const db = openDatabase(path, { create: true });
    try {
      return new SqliteStore(db, limits);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /** Takes `db` over: `close()` closes it. */
  constructor(db: Database, limits: StoreLimits = {}) {
    this.#db = db;
    this.capacity = new Capacity(db, limits);
    this.#evictor = new Evictor(db, this.capacity, () => this.flush());
    this.ledger = new SqliteLedger(db);
    this.#bodies = new Bodies(db);
    this.traffic = new TrafficTable(db);
    this.#usage = new UsageLog(db, this.traffic);
    this.#byKey = db.prepare(`${SELECT_ENTRY} WHERE key = ?`);
    this.#byId = db.prepare(`${SELECT_ENTRY} WHERE entries.id = ?`);
    this.#delete = db.prepare('DELETE FROM entries WHERE id = ? AND response_id = ?');
    this.update = prepareUpdate(db);

    const insert = prepareInsert(db, this.#bodies, this.capacity);
    this.#destination = {
      bodies: this.#bodies,
      checkFits: (size) => checkFits(size, this.capacity.read()),
      save: (entry, body) => {
        const { stored, mayBeFull } = insert(entry, body);
        if (mayBeFull) this.#evictor.makeRoom(Number(stored.id), entry.responseTimeMs);
        return stored;
      },
    };

    try {
      this.capacity.adopt();
    } catch {
      // A file that is locked or read-only still serves hits, and the first write saves the limits.
    }
  }

  lookup(key: string): Entry[] {
    return this.#byKey.all(key).flatMap((row) => toEntry(row) ?? []);
  }

  /** Gives `undefined` if there is no such entry, or if it is damaged. */
  entry(id: string): Entry | undefined {
    const row = this.#byId.get(id);
    return row && toEntry(row);
  }

  readBody(entry: Entry): Body | undefined {
    return this.#bodies.read(Number(entry.bodyId), entry.size);
  }

  write(entry: NewEntry): EntryWriter {
    return new ChunkedWriter(entry, this.#destination);
  }

  remove(entry: Entry): void {
    this.#delete.run(entry.id, entry.bodyId);
  }

  recordUse(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    this.#usage.record(status, entry, nowMs);
  }

  logTraffic(record: TrafficRecord): void {
    this.#usage.log(record);
  }

  followLimits(limits: () => StoreLimits): void {
    this.capacity.given = limits;
  }

  /** Saves the counts and the traffic that are still in memory. */
  flush(): void {
    this.#usage.flush();
  }

  close(): void {
    this.#evictor.stop();
    this.flush();
    this.#db.close();
  }
}

function toEntry({ id, key, variant, response_id, size, expiry_override, head }: Row): Entry | undefined {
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
