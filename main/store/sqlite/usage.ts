import type { CacheStatus } from '../../../shared/reasons.ts';
import type { Entry, LoggedRequest } from '../store.ts';
import { countUse, FLUSH_AFTER_MS, noUsage, type Usage } from '../usage.ts';
import type { Connection } from './connection.ts';
import { appendTraffic, TrafficRing } from './traffic.ts';

interface Tally {
  totals: Usage;
  entries: Map<string, { hits: number; usedAt: number }>;
  requests: TrafficRing;
}

const ADD_HITS = `
  UPDATE entries SET hits = hits + (value ->> 1), used_at = value ->> 2 FROM json_each(?) WHERE entries.id = value ->> 0`;
const ADD_TOTALS = `
  UPDATE usage SET hits = hits + :hits, revalidations = revalidations + :revalidations,
    misses = misses + :misses, bytes_saved = bytes_saved + :bytesSaved`;

/** Counts and logs requests in memory, and saves them in batches, so that a hit costs no write. */
export class UsageLog {
  readonly #sql: Connection;
  #tally: Tally | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(sql: Connection) {
    this.#sql = sql;
  }

  /** What every user of the file has saved. */
  totals(): Usage {
    return (
      this.#sql.row('SELECT hits, revalidations, misses, bytes_saved AS bytesSaved FROM usage') ?? noUsage()
    );
  }

  record(status: CacheStatus, entry: Entry | undefined, nowMs: number): void {
    if (status === 'bypass') return;
    const { totals, entries } = this.#tally ?? this.#begin();
    countUse(totals, status, entry);
    if (entry === undefined) return;
    entries.set(entry.id, { hits: (entries.get(entry.id)?.hits ?? 0) + 1, usedAt: nowMs });
  }

  log(record: LoggedRequest): void {
    (this.#tally ?? this.#begin()).requests.add(record);
  }

  #begin(): Tally {
    this.#timer = setTimeout(() => this.flush(), FLUSH_AFTER_MS).unref();
    this.#tally = {
      totals: noUsage(),
      entries: new Map(),
      requests: new TrafficRing(),
    };
    return this.#tally;
  }

  flush(): void {
    const tally = this.#tally;
    if (tally === undefined) return;
    this.#tally = undefined;
    clearTimeout(this.#timer);
    try {
      this.#sql.write(() => {
        this.#sql.run(ADD_TOTALS, tally.totals);
        const uses = [...tally.entries].map(([id, { hits, usedAt }]) => [Number(id), hits, usedAt]);
        if (uses.length > 0) this.#sql.run(ADD_HITS, JSON.stringify(uses));
        appendTraffic(this.#sql, tally.requests);
      });
    } catch {
      // Statistics are not worth failing a program for, when the file is locked or read-only.
    }
  }
}
