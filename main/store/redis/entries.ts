import { type EntryRecord, fromRecord, toRecord } from '../head.ts';
import type { Entry } from '../store.ts';
import { monotonicNow } from '../store.ts';
import type { Connection } from './connection.ts';
import { listIn, script } from './connection.ts';
import { digestOf, type Keys } from './keys.ts';

const READ = script(`
  local found = {}
  for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
    local id = string.match(field, '^head:(.+)')
    if id then found[#found + 1] = redis.call('HMGET', KEYS[1], field, 'hits:' .. id) end
  end
  return found`);

/** In microseconds. Clients say how long ago they sent a request, since their clocks may differ. */
const NOW = `
  local time = redis.call('TIME')
  local now = time[1] * 1e6 + time[2]`;

const SAVE = script(`${NOW}
  local id, sent = ARGV[1], now - ARGV[5]
  for _, known in ipairs({ redis.call('GET', KEYS[2]) or 0, redis.call('HGET', KEYS[1], 'sent:' .. id) or 0 }) do
    if tonumber(known) > sent and tonumber(known) <= now then return 0 end
  end
  redis.call('HSET', KEYS[1], 'tag:' .. id, ARGV[2], 'head:' .. id, ARGV[3], 'body:' .. id, ARGV[4],
    'sent:' .. id, string.format('%.0f', sent))
  return 1`);

/** Longer than any response takes that fits in Redis. */
const INVALIDATION_SECONDS = 600;
const MARK_INVALID = script(`${NOW}
  redis.call('SET', KEYS[1], string.format('%.0f', now), 'EX', ${INVALIDATION_SECONDS})`);

const UNLESS_REPLACED = `
  local id = ARGV[1]
  if redis.call('HGET', KEYS[1], 'tag:' .. id) ~= ARGV[2] then return 0 end`;

const UPDATE = script(`${UNLESS_REPLACED}
  redis.call('HSET', KEYS[1], 'head:' .. id, ARGV[3])
  return 1`);

const REMOVE = script(`${UNLESS_REPLACED}
  redis.call('HDEL', KEYS[1], 'tag:' .. id, 'head:' .. id, 'body:' .. id, 'hits:' .. id, 'sent:' .. id)
  return 1`);

const ADD_HITS = script(`
  if redis.call('HEXISTS', KEYS[1], 'tag:' .. ARGV[1]) == 1 then
    redis.call('HINCRBY', KEYS[1], 'hits:' .. ARGV[1], ARGV[2])
  end`);

export interface CountedEntry {
  entry: Entry;
  hits: number;
}

/**
 * All the variants of a URL, bodies included, are fields of one hash. So each change is atomic, on a
 * cluster too, and Redis evicts all of a URL or none. A `tag` field holds the `bodyId` of its entry.
 */
export class Entries {
  readonly #connection: Connection;
  readonly #keys: Keys;

  constructor(connection: Connection, keys: Keys) {
    this.#connection = connection;
    this.#keys = keys;
  }

  /** Damaged entries are left out. */
  async read(digest: string): Promise<CountedEntry[]> {
    const found = await this.#connection.run((client) => READ(client, [this.#keys.entries(digest)]));
    return listIn(found).flatMap((fields) => {
      const [json, hits] = listIn(fields);
      const entry = decode(String(json));
      return entry ? { entry, hits: Number(hits) } : [];
    });
  }

  async readBody(entry: Entry): Promise<Buffer | undefined> {
    const [tag, body] = await this.#connection.run(
      (client) => client.hmgetBuffer(this.#keyOf(entry), `tag:${entry.id}`, `body:${entry.id}`),
      entry.size,
    );
    return String(tag) === entry.bodyId && body?.length === entry.size ? body : undefined;
  }

  /** Gives `false` if something newer has been stored or invalidated since `sentAt`. */
  async save(entry: Entry, body: Buffer, sentAt: number | undefined): Promise<boolean> {
    const keys = [this.#keyOf(entry), this.#keys.invalidation(digestOf(entry.key))];
    const args = (): (string | number | Buffer)[] => [
      entry.id,
      entry.bodyId,
      encode(entry),
      body,
      sentAt === undefined ? 0 : monotonicNow() - sentAt,
    ];
    return (await this.#connection.run((client) => SAVE(client, keys, args()), body.length)) === 1;
  }

  async markInvalid(key: string): Promise<void> {
    await this.#connection.run((client) => MARK_INVALID(client, [this.#keys.invalidation(digestOf(key))]));
  }

  /** Like `remove`, it gives `false` if the entry has been replaced or removed. */
  async update(entry: Entry): Promise<boolean> {
    const args = [entry.id, entry.bodyId, encode(entry)];
    return (await this.#connection.run((client) => UPDATE(client, [this.#keyOf(entry)], args))) === 1;
  }

  async remove(entry: Entry): Promise<boolean> {
    const args = [entry.id, entry.bodyId];
    return (await this.#connection.run((client) => REMOVE(client, [this.#keyOf(entry)], args))) === 1;
  }

  async addHits({ entry, hits }: CountedEntry): Promise<void> {
    await this.#connection.run((client) => ADD_HITS(client, [this.#keyOf(entry)], [entry.id, hits]));
  }

  #keyOf({ key }: Entry): string {
    return this.#keys.entries(digestOf(key));
  }
}

function encode(entry: Entry): string {
  return JSON.stringify({ key: entry.key, ...toRecord(entry) });
}

function decode(json: string): Entry | undefined {
  try {
    const record: EntryRecord & { key: string } = JSON.parse(json);
    const entry = fromRecord(record.key, record);
    return entry && URL.canParse(entry.url) ? entry : undefined;
  } catch {
    return undefined;
  }
}
