import { createHash } from 'node:crypto';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { warn } from '../../warn.ts';
import type { RedisAddress } from './address.ts';
import { type Client, dial, type Endpoint, endpointsOf, TIMEOUT_MS, within } from './dial.ts';

const RETRY_AFTER_MS = 1000;
/** Bodies in transit lengthen the timeout as if the link carried 1 MB a second. */
const BYTES_PER_MS = 1000;
/** Replies that say that this server is not the one to talk to now. */
const UNFIT = /^(?:READONLY|LOADING|MASTERDOWN|CLUSTERDOWN|NOAUTH)/;

const warnedOf = new Set<string>();

/** A link to Redis, made on first use. While it is down, calls fail at once, and set off a new attempt now and then. */
export class Connection {
  readonly #address: RedisAddress;
  readonly #warns: boolean;
  #client: Client | undefined;
  #dialing: Promise<Client> | undefined;
  #outage: { error: CachescopeError; retryAtMs: number } | undefined;
  #knownNodes: Endpoint[] = [];
  #bytesInTransit = 0;

  /** `warns` is for callers that carry on without the cache, whose user would not hear of an outage otherwise. */
  constructor(address: RedisAddress, { warns }: { warns: boolean }) {
    this.#address = address;
    this.#warns = warns;
  }

  async run<Result>(work: (client: Client) => Promise<Result>, bytes = 0): Promise<Result> {
    const client = await this.#connected();
    this.#bytesInTransit += bytes;
    try {
      return await within(TIMEOUT_MS + this.#bytesInTransit / BYTES_PER_MS, work(client));
    } catch (error) {
      const failure = this.#failure(error);
      if (!isRefusal(error) && this.#client === client) {
        this.#hangUp();
        this.#beginOutage(failure);
      }
      throw failure;
    } finally {
      this.#bytesInTransit -= bytes;
    }
  }

  async close(): Promise<void> {
    await this.#dialing?.catch(() => {});
    this.#hangUp();
  }

  async #connected(): Promise<Client> {
    // A server may close an idle connection, which is no outage.
    if (this.#client?.status === 'end') this.#hangUp();
    if (this.#client !== undefined) return this.#client;
    if (this.#outage === undefined) return this.#dialOnce();
    if (performance.now() >= this.#outage.retryAtMs) this.#dialOnce().catch(() => {});
    throw this.#outage.error;
  }

  #dialOnce(): Promise<Client> {
    this.#dialing ??= this.#dial().finally(() => {
      this.#dialing = undefined;
    });
    return this.#dialing;
  }

  async #dial(): Promise<Client> {
    try {
      this.#client = await dial(this.#address, this.#knownNodes);
      this.#knownNodes = endpointsOf(this.#client);
      this.#outage = undefined;
      return this.#client;
    } catch (error) {
      const failure = this.#failure(error);
      this.#beginOutage(failure);
      throw failure;
    }
  }

  #hangUp(): void {
    if (this.#client?.status !== 'end') this.#client?.disconnect();
    this.#client = undefined;
  }

  #beginOutage(error: CachescopeError): void {
    this.#outage = { error, retryAtMs: performance.now() + RETRY_AFTER_MS };
    if (!this.#warns || warnedOf.has(this.#address.location)) return;
    warnedOf.add(this.#address.location);
    warn(`${error.message} Until it is back, requests go to the origin.`, error.code);
  }

  /** Has no `cause`: the client's errors carry the arguments of the command, which may be the password. */
  #failure(error: unknown): CachescopeError {
    const why = messageOf(error).replace(/\.$/, '');
    const remedy = /^(?:NOAUTH|WRONGPASS)/.test(why)
      ? 'Give the password in the URL, or in CACHESCOPE_REDIS_PASSWORD.'
      : 'Check the server and the URL.';
    return new CachescopeError(
      'CACHE_UNAVAILABLE',
      `Redis at ${this.#address.location} cannot be used: ${why}. ${remedy}`,
    );
  }
}

/** A sound server turned down this one command, for instance because it is full. */
function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === 'ReplyError' && !UNFIT.test(error.message);
}

type Script = (client: Client, keys: string[], args?: (string | number | Buffer)[]) => Promise<unknown>;

/** Lua that Redis runs as one atomic step. Its text is sent only to a server that does not know it yet. */
export function script(lua: string): Script {
  const sha = createHash('sha1').update(lua).digest('hex');
  return async (client, keys, args = []) => {
    try {
      return await client.evalsha(sha, keys.length, ...keys, ...args);
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return client.eval(lua, keys.length, ...keys, ...args);
    }
  };
}

export function listIn(reply: unknown): unknown[] {
  return Array.isArray(reply) ? reply : [];
}
