import { QUOTAS } from '../../../shared/throttles.ts';
import {
  CLOCK_SLACK_MS,
  type Delay,
  type Limits,
  longestDelay,
  REMEMBERED_MS,
  type SentCount,
  type ThrottleLog,
} from '../throttle-log.ts';
import type { Connection } from './connection.ts';
import { listIn, script } from './connection.ts';
import type { Keys } from './keys.ts';

/**
 * After the host and the time come pairs: the nth latest request must be at least so many ms old.
 * Counts the request and gives nothing, or else gives the end of the pause and the time of each nth request.
 */
const TAKE = script(`
  local sends, pauses, hosts, host, now = KEYS[1], KEYS[2], KEYS[3], ARGV[1], tonumber(ARGV[2])
  local function sentAt(index) return tonumber(redis.call('LINDEX', sends, index)) end
  local forgotten = now - ${REMEMBERED_MS}
  while (sentAt(0) or now) <= forgotten do redis.call('LPOP', sends) end
  local latest = -1
  while (sentAt(latest) or now) > now + ${CLOCK_SLACK_MS} do
    redis.call('LSET', sends, latest, ARGV[2])
    latest = latest - 1
  end

  local history = {redis.call('ZSCORE', pauses, host)}
  local isHeld = (tonumber(history[1]) or now) > now
  for index = 3, #ARGV, 2 do
    local at = redis.call('LINDEX', sends, -ARGV[index])
    history[#history + 1] = at
    isHeld = isHeld or (at and tonumber(at) + ARGV[index + 1] > now)
  end
  if isHeld then return history end

  redis.call('RPUSH', sends, ARGV[2])
  redis.call('PEXPIRE', sends, ${REMEMBERED_MS})
  redis.call('ZADD', hosts, ARGV[2], host)
  redis.call('ZREMRANGEBYSCORE', hosts, '-inf', forgotten)
  redis.call('ZREMRANGEBYSCORE', pauses, '-inf', forgotten)`);

/** One count for every client of a Redis cache. */
export class RedisThrottleLog implements ThrottleLog {
  readonly #connection: Connection;
  readonly #keys: Keys;

  constructor(connection: Connection, keys: Keys) {
    this.#connection = connection;
    this.#keys = keys;
  }

  take(host: string, limits: Limits, now: () => number): Promise<Delay | undefined> {
    const rules = rulesOf(limits);
    const keys = [this.#keys.sends(host), this.#keys.pauses, this.#keys.throttledHosts];
    return this.#connection.run(async (client) => {
      const nowMs = now();
      const reply = await TAKE(client, keys, [host, nowMs, ...rules.flat()]);
      const [pausedUntilMs, ...times] = listIn(reply).map(toTime);
      const sentAt = (nth: number): number | undefined => times[rules.findIndex(([each]) => each === nth)];
      return longestDelay({ pausedUntilMs, sentAt }, limits, nowMs);
    });
  }

  async pause(host: string, untilMs: number): Promise<void> {
    await this.#connection.run((client) => client.zadd(this.#keys.pauses, 'GT', untilMs, host));
  }

  async pausedUntil(host: string): Promise<number | undefined> {
    return toTime(await this.#connection.run((client) => client.zscore(this.#keys.pauses, host)));
  }

  async sentAfter(host: string, afterMs: number, atMost: number): Promise<SentCount> {
    const latest = await this.#connection.run((client) => client.lrange(this.#keys.sends(host), -atMost, -1));
    const sent = latest.map(Number).filter((atMs) => atMs > afterMs);
    return { count: sent.length, oldestMs: sent[0] ?? null };
  }

  hosts(): Promise<string[]> {
    return this.#connection.run((client) => client.zrangebyscore(this.#keys.throttledHosts, '-inf', '+inf'));
  }
}

function rulesOf(limits: Limits): [nthLatest: number, ageMs: number][] {
  const rules: [number, number][] = limits.spacingMs > 0 ? [[1, limits.spacingMs]] : [];
  for (const { name, windowMs } of QUOTAS) {
    const limit = limits[name];
    if (limit !== undefined) rules.push([limit, windowMs]);
  }
  return rules;
}

function toTime(reply: unknown): number | undefined {
  return reply === null ? undefined : Number(reply);
}
