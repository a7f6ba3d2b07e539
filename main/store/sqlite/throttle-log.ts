import type { Delay, Limits, SentCount, ThrottleLog } from '../throttle-log.ts';
import { CLOCK_SLACK_MS, longestDelay, REMEMBERED_MS } from '../throttle-log.ts';
import type { Connection } from './connection.ts';

/** SQLite's write lock makes `take` atomic across processes. */
export class SqliteThrottleLog implements ThrottleLog {
  readonly #sql: Connection;

  constructor(sql: Connection) {
    this.#sql = sql;
  }

  take(host: string, limits: Limits, now: () => number): Delay | undefined {
    // The clock is read under the lock, which may have been waited for.
    return this.#sql.write(() => this.#take(host, limits, now()));
  }

  pause(host: string, untilMs: number): void {
    const upsert =
      'INSERT INTO pauses VALUES (?, ?) ON CONFLICT DO UPDATE SET until = max(until, excluded.until)';
    this.#sql.write(() => this.#sql.run(upsert, host, untilMs));
  }

  pausedUntil(host: string): number | undefined {
    return this.#sql.value('SELECT until FROM pauses WHERE host = ?', host);
  }

  sentAfter(host: string, afterMs: number, atMost: number): SentCount {
    const select = `
      SELECT count(*) AS count, min(sent_at) AS oldestMs
      FROM (SELECT sent_at FROM sends WHERE host = ? ORDER BY serial DESC LIMIT ?) WHERE sent_at > ?`;
    return this.#sql.row(select, host, atMost, afterMs) ?? { count: 0, oldestMs: null };
  }

  hosts(): string[] {
    return this.#sql.rows<{ host: string }>('SELECT DISTINCT host FROM sends').map(({ host }) => host);
  }

  #take(host: string, limits: Limits, nowMs: number): Delay | undefined {
    const sql = this.#sql;
    sql.run('DELETE FROM sends WHERE sent_at <= ?', nowMs - REMEMBERED_MS);
    sql.run('DELETE FROM pauses WHERE until <= ?', nowMs);
    sql.run('UPDATE sends SET sent_at = ? WHERE sent_at > ?', nowMs, nowMs + CLOCK_SLACK_MS);
    const next = (sql.value<number>('SELECT max(serial) FROM sends WHERE host = ?', host) ?? 0) + 1;
    const sentAt = (nth: number): number | undefined =>
      sql.value('SELECT sent_at FROM sends WHERE host = ? AND serial = ?', host, next - nth);
    const delay = longestDelay({ pausedUntilMs: this.pausedUntil(host), sentAt }, limits, nowMs);
    if (delay === undefined) sql.run('INSERT INTO sends VALUES (?, ?, ?)', host, next, nowMs);
    return delay;
  }
}
