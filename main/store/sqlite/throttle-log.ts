import type { Statement } from 'better-sqlite3';
import {
  CLOCK_SLACK_MS,
  type Ledger,
  type Limits,
  type Obstacle,
  obstacleIn,
  REMEMBERED_MS,
  type Spending,
} from '../throttle-log.ts';
import type { Database } from './driver.ts';

/** SQLite's write lock makes `take` atomic across processes. */
export class SqliteLedger implements Ledger {
  readonly #db: Database;
  readonly #statements = new Map<string, Statement>();

  constructor(db: Database) {
    this.#db = db;
  }

  take(host: string, limits: Limits, now: () => number): Obstacle | undefined {
    // The clock is read under the lock, which may have been waited for.
    return this.#db.transaction(() => this.#take(host, limits, now())).immediate();
  }

  pause(host: string, untilMs: number): void {
    this.#statement(
      'INSERT INTO pauses VALUES (?, ?) ON CONFLICT DO UPDATE SET until = max(until, excluded.until)',
    ).run(host, untilMs);
  }

  pausedUntil(host: string): number | undefined {
    return this.#number('SELECT until FROM pauses WHERE host = ?', host);
  }

  spentAfter(host: string, afterMs: number, atMost: number): Spending {
    const recent =
      'FROM (SELECT sent_at FROM sends WHERE host = ? ORDER BY serial DESC LIMIT ?) WHERE sent_at > ?';
    return {
      count: this.#number(`SELECT count(*) ${recent}`, host, atMost, afterMs) ?? 0,
      oldestMs: this.#number(`SELECT min(sent_at) ${recent}`, host, atMost, afterMs) ?? null,
    };
  }

  hosts(): string[] {
    return this.#statement('SELECT DISTINCT host FROM sends').pluck().all().map(String);
  }

  #take(host: string, limits: Limits, nowMs: number): Obstacle | undefined {
    this.#statement('DELETE FROM sends WHERE sent_at <= ?').run(nowMs - REMEMBERED_MS);
    this.#statement('DELETE FROM pauses WHERE until <= ?').run(nowMs);
    this.#statement('UPDATE sends SET sent_at = ? WHERE sent_at > ?').run(nowMs, nowMs + CLOCK_SLACK_MS);

    const next = (this.#number('SELECT max(serial) FROM sends WHERE host = ?', host) ?? 0) + 1;
    const sentAt = (nth: number): number | undefined =>
      this.#number('SELECT sent_at FROM sends WHERE host = ? AND serial = ?', host, next - nth);
    const obstacle = obstacleIn({ pausedUntilMs: this.pausedUntil(host), sentAt }, limits, nowMs);
    if (obstacle === undefined) this.#statement('INSERT INTO sends VALUES (?, ?, ?)').run(host, next, nowMs);
    return obstacle;
  }

  #number(sql: string, ...parameters: (string | number)[]): number | undefined {
    const value = this.#statement(sql).pluck().get(parameters);
    return typeof value === 'number' ? value : undefined;
  }

  /** Prepared on first use, since most clients throttle nothing. */
  #statement(sql: string): Statement {
    const statement = this.#statements.get(sql) ?? this.#db.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}
