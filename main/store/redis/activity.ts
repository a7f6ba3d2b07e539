import type { CacheStatus } from '../../../shared/reasons.ts';
import type { Entry } from '../store.ts';
import { countUse, FLUSH_AFTER_MS, noUsage, type Usage } from '../usage.ts';
import type { Connection } from './connection.ts';
import { script } from './connection.ts';
import type { CountedEntry, Entries } from './entries.ts';
import { digestOf, type Keys } from './keys.ts';

const DIGESTS_PER_NOTICE = 100;
const KEPT_NOTICES = 2000;
/** In place of digests: anything may have changed. */
const EVERYTHING = '*';

const PUBLISH = script(`
  for index, name in ipairs({'hits', 'revalidations', 'misses', 'bytesSaved'}) do
    redis.call('HINCRBY', KEYS[1], name, ARGV[index])
  end
  for index = 5, #ARGV do
    redis.call('XADD', KEYS[2], 'MAXLEN', '~', ${KEPT_NOTICES}, '*', 'digests', ARGV[index])
  end`);

interface Batch {
  usage: Usage;
  used: Map<string, CountedEntry>;
  changedKeys: Set<string>;
}

interface News {
  /** Where to go on from. */
  cursor: string | undefined;
  /** `undefined` if there is no telling what has changed. */
  digests: string[] | undefined;
}

/** Journals with a batch in memory. One hook saves them for a program that never calls `close()`. */
const unsaved = new Set<ActivityLog>();

function flushAll(): void {
  for (const activity of unsaved) void activity.flush();
}

/** Counts requests, and tells inspectors which URLs have changed. It works in batches, so that a hit costs no write. */
export class ActivityLog {
  readonly #connection: Connection;
  readonly #keys: Keys;
  readonly #entries: Entries;
  #batch: Batch | undefined;
  #timer: NodeJS.Timeout | undefined;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, keys: Keys, entries: Entries) {
    this.#connection = connection;
    this.#keys = keys;
    this.#entries = entries;
  }

  recordUse(status: CacheStatus, entry: Entry | undefined): void {
    if (status === 'bypass') return;
    const { usage, used, changedKeys } = this.#batch ?? this.#begin();
    countUse(usage, status, entry);
    if (entry === undefined) return;
    used.set(entry.id, { entry, hits: (used.get(entry.id)?.hits ?? 0) + 1 });
    changedKeys.add(entry.key);
  }

  recordChange({ key }: Entry): void {
    (this.#batch ?? this.#begin()).changedKeys.add(key);
  }

  /** Never fails: statistics are not worth it, and inspectors also scan now and then. */
  async flush(): Promise<void> {
    const batch = this.#batch;
    this.#batch = undefined;
    clearTimeout(this.#timer);
    unsaved.delete(this);
    if (unsaved.size === 0) process.off('beforeExit', flushAll);
    if (batch) this.#saving = this.#saving.then(() => this.#save(batch)).catch(() => {});
    await this.#saving;
  }

  async usage(): Promise<Usage> {
    const saved = await this.#connection.run((client) => client.hgetall(this.#keys.usage));
    const count = (name: keyof Usage): number => Number(saved[name] ?? 0);
    return {
      hits: count('hits'),
      revalidations: count('revalidations'),
      misses: count('misses'),
      bytesSaved: count('bytesSaved'),
    };
  }

  async latestCursor(): Promise<string | undefined> {
    const { changes } = this.#keys;
    const [latest] = await this.#connection.run((client) => client.xrevrange(changes, '+', '-', 'COUNT', 1));
    return latest?.[0];
  }

  async newsSince(cursor: string | undefined): Promise<News> {
    const notices = await this.#connection.run((client) =>
      client.xrange(this.#keys.changes, cursor ?? '-', '+'),
    );
    const hasGap = cursor === undefined ? notices.length >= KEPT_NOTICES : notices[0]?.[0] !== cursor;
    const digests = notices.filter(([id]) => id !== cursor).flatMap(([, [, text = '']]) => text.split(' '));
    const isKnown = !hasGap && !digests.includes(EVERYTHING);
    return { cursor: notices.at(-1)?.[0], digests: isKnown ? [...new Set(digests)] : undefined };
  }

  /** Forgets the counts, and has every inspector start afresh. */
  async reset(): Promise<void> {
    const { usage, changes } = this.#keys;
    await this.#connection.run(async (client) => {
      await client.unlink(usage);
      await client.xadd(changes, 'MAXLEN', 1, '*', 'digests', EVERYTHING);
    });
  }

  #begin(): Batch {
    if (unsaved.size === 0) process.on('beforeExit', flushAll);
    unsaved.add(this);
    this.#timer = setTimeout(() => this.flush(), FLUSH_AFTER_MS).unref();
    this.#batch = { usage: noUsage(), used: new Map(), changedKeys: new Set() };
    return this.#batch;
  }

  async #save({ usage, used, changedKeys }: Batch): Promise<void> {
    await Promise.all([...used.values()].map((use) => this.#entries.addHits(use)));
    const digests = [...changedKeys].map(digestOf);
    const args: (number | string)[] = [usage.hits, usage.revalidations, usage.misses, usage.bytesSaved];
    while (digests.length > 0) args.push(digests.splice(-DIGESTS_PER_NOTICE).join(' '));
    await this.#connection.run((client) => PUBLISH(client, [this.#keys.usage, this.#keys.changes], args));
  }
}
