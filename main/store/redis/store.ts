import { randomBytes } from 'node:crypto';
import type { CacheStatus } from '../../../shared/reasons.ts';
import type { Entry, EntryWriter, NewEntry, Store, StoreLimits, WriteOptions } from '../store.ts';
import { Superseded } from '../store.ts';
import { wholeWriter } from '../whole-writer.ts';
import { ActivityLog } from './activity.ts';
import type { RedisAddress } from './address.ts';
import { Connection } from './connection.ts';
import { mastersOf } from './dial.ts';
import { Entries } from './entries.ts';
import { digestOf, entryIdOf, Keys } from './keys.ts';
import { RedisThrottleLog } from './throttle-log.ts';

/** A body travels in one command, and Redis serves nobody else while it copies it. */
const MAX_BODY_BYTES = 32_000_000;
const KEYS_PER_SCAN = 500;

/** A cache on one Redis or Valkey server, or on a cluster. While that is down, every call fails quickly. */
export class RedisStore implements Store {
  readonly throttleLog: RedisThrottleLog;
  readonly entries: Entries;
  readonly activity: ActivityLog;
  readonly #connection: Connection;
  readonly #keys: Keys;
  /** The size of the whole is left to the server's own `maxmemory`. */
  readonly #limits: () => StoreLimits;

  constructor(
    address: RedisAddress,
    { warns, limits = () => ({}) }: { warns: boolean; limits?: () => StoreLimits },
  ) {
    this.#limits = limits;
    this.#connection = new Connection(address, { warns });
    this.#keys = new Keys(address.prefix);
    this.throttleLog = new RedisThrottleLog(this.#connection, this.#keys);
    this.entries = new Entries(this.#connection, this.#keys);
    this.activity = new ActivityLog(this.#connection, this.#keys, this.entries);
  }

  async lookup(key: string): Promise<Entry[]> {
    return (await this.entries.read(digestOf(key))).map(({ entry }) => entry);
  }

  readBody(entry: Entry): Promise<Buffer | undefined> {
    return this.entries.readBody(entry);
  }

  write(entry: NewEntry, options: WriteOptions = {}): EntryWriter {
    const maxBytes = Math.min(this.#limits().maxEntryBytes || Infinity, MAX_BODY_BYTES);
    return wholeWriter('This Redis cache', maxBytes, (body) => this.#save(entry, body, options));
  }

  async update(entry: Entry): Promise<void> {
    if (await this.entries.update(entry)) this.activity.recordChange(entry);
  }

  async remove(entry: Entry): Promise<void> {
    if (await this.entries.remove(entry)) this.activity.recordChange(entry);
  }

  async invalidate(key: string): Promise<void> {
    await this.entries.markInvalid(key);
    for (const entry of await this.lookup(key)) await this.remove(entry);
  }

  recordUse(status: CacheStatus, entry: Entry | undefined): void {
    this.activity.recordUse(status, entry);
  }

  /** The digests of all the URLs on every master, a few at a time. One may come twice. */
  async *scan(): AsyncGenerator<string[]> {
    const pattern = this.#keys.entriesPattern;
    for (const master of await this.#connection.run(mastersOf)) {
      let cursor = '0';
      do {
        const [next, keys] = await this.#connection.run(() =>
          master.scan(cursor, 'MATCH', pattern, 'COUNT', KEYS_PER_SCAN),
        );
        cursor = next;
        yield keys.map((key) => this.#keys.digestIn(key));
      } while (cursor !== '0');
    }
  }

  /** Removes every entry, and leaves what the throttles have counted. */
  async clear(): Promise<void> {
    await this.activity.flush();
    for await (const digests of this.scan()) {
      await this.#connection.run((client) =>
        Promise.all(digests.map((digest) => client.unlink(this.#keys.entries(digest)))),
      );
    }
    await this.activity.reset();
  }

  async close(): Promise<void> {
    await this.activity.flush();
    await this.#connection.close();
  }

  async #save(fresh: NewEntry, body: Buffer, { sentAt, replaces }: WriteOptions): Promise<Entry> {
    const id = entryIdOf(fresh.key, fresh.variant);
    const entry = { ...fresh, id, bodyId: randomBytes(8).toString('hex'), size: body.length };
    if (!(await this.entries.save(entry, body, sentAt))) throw new Superseded();
    this.activity.recordChange(entry);
    if (replaces && replaces.id !== id) await this.remove(replaces);
    return entry;
  }
}
