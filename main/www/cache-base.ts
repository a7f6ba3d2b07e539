import { CachescopeError, codeOf, invalidInput, messageOf } from '../../shared/errors.ts';
import { NETWORK_FAILURES } from '../../shared/http-errors.ts';
import type { OptionNames, OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import { atLeast } from '../client/request-defaults.ts';
import { defaultCachePath } from '../home.ts';
import { configurationOf } from '../settings/configuration.ts';
import { type CacheOption, openStore } from '../store/open.ts';
import type { Store } from '../store/store.ts';
import type { Awaitable } from '../store/throttle-log.ts';
import { warn } from '../warn.ts';
import { BodyFiles } from './body-files.ts';
import {
  type Content,
  computedUrl,
  isYoungerThan,
  readComputed,
  type StoredContent,
  writeComputed,
} from './computed-entries.ts';

export interface CacheBaseOptions {
  /** Keeps its entries apart from those of other classes. By default, the name of the class. */
  name?: string;
  /** A SQLite path or a key-value cache. By default, the default cache. */
  cache?: CacheOption;
  /** In seconds. By default, the setting MAX_AGE_DEFAULT. */
  maxAge?: number;
  /** Give stored values of any age, and compute none. By default, the setting OFFLINE. */
  offline?: boolean;
  /** Where `getPath` puts files. By default, `bodies` beside the default cache. */
  bodyFolder?: string;
  /** The clock, in Unix milliseconds. @default Date.now */
  now?: () => number;
}

export interface GetOptions extends Pick<CacheBaseOptions, 'maxAge' | 'offline'> {
  /** Gives the path of a file that holds the serialized value. */
  getPath?: boolean;
  /** Called when the result is a copy past its age, given for want of a network. */
  onStale?: () => void;
}

const BASE_NAMES: OptionNames<CacheBaseOptions> = {
  name: true,
  cache: true,
  maxAge: true,
  offline: true,
  bodyFolder: true,
  now: true,
};
const BASE_OPTIONS: OptionsSpec = {
  owner: 'CacheBase',
  example: "super({ cache: 'cache.db' })",
  names: BASE_NAMES,
};
const GET_NAMES: OptionNames<GetOptions> = { maxAge: true, offline: true, getPath: true, onStale: true };
const GET_OPTIONS: OptionsSpec = {
  owner: 'get()',
  example: 'get(input, { maxAge: 0 }), with as many inputs as getKey has parameters',
  names: GET_NAMES,
};

const BYTES = 'application/octet-stream';
const TEXT = 'text/plain; charset=utf-8';
const JSON_TEXT = 'application/json';

/** Stands for `Infinity`, which no store can hold: 100 years. */
const LONGEST_AGE_SECONDS = 100 * 365 * 24 * 60 * 60;

/**
 * A cache of anything that is slow to get. A subclass gives `getKey` and `getFreshContent`.
 * `More` are the types of their further parameters, if they have several.
 */
export abstract class CacheBase<Input = unknown, Value = unknown, More extends unknown[] = []> {
  readonly #options: CacheBaseOptions;
  readonly #name: string;
  readonly #files: BodyFiles;
  readonly #now: () => number;
  readonly #underWay = new Map<string, Promise<Content>>();
  #opened: Store | undefined;

  constructor(given?: CacheBaseOptions) {
    const options = checkedOptions(given, BASE_OPTIONS) ?? {};
    this.#options = options;
    this.#name = options.name ?? new.target.name;
    this.#files = new BodyFiles(options.bodyFolder);
    this.#now = options.now ?? Date.now;
    if (this.#name === '')
      throw invalidInput('This subclass of CacheBase has no name. Give it the name option.');
  }

  /** The same text for inputs that have the same value. The inspector shows it, so keep secrets out. */
  protected abstract getKey(input: Input, ...more: More): string;

  protected abstract getFreshContent(input: Input, ...more: More): Awaitable<Value>;

  /** By default, text and bytes are stored as they are, and all else as JSON. */
  protected serialize(value: Value): string | Uint8Array {
    return typeof value === 'string' || value instanceof Uint8Array ? value : JSON.stringify(value);
  }

  /** Undoes `serialize`. A fresh value passes through both too, so that a miss and a hit give the same. */
  protected deserialize(bytes: Buffer, contentType: string): Value {
    if (contentType === JSON_TEXT) return JSON.parse(bytes.toString());
    return (contentType === TEXT ? bytes.toString() : Buffer.from(bytes)) as Value;
  }

  get(input: Input, ...rest: [...More, options: GetOptions & { getPath: true }]): Promise<string>;
  get(input: Input, ...rest: [...More, options?: GetOptions & { getPath?: false }]): Promise<Value>;
  get(input: Input, ...rest: [...More, options?: GetOptions]): Promise<Value | string>;
  async get(input: Input, ...rest: unknown[]): Promise<Value | string> {
    const { url, more, options } = this.#readCall(input, rest);
    const { bytes, contentType } = await this.#contentOf(
      url,
      () => this.getFreshContent(input, ...more),
      options,
    );
    return options.getPath ? this.#files.save(url, bytes, contentType) : this.deserialize(bytes, contentType);
  }

  /** Whether `get` would give a stored value within its age. It computes nothing, and counts no hit. */
  isFresh(input: Input, ...rest: [...More, options?: Pick<GetOptions, 'maxAge'>]): Promise<boolean>;
  async isFresh(input: Input, ...rest: unknown[]): Promise<boolean> {
    const { url, options } = this.#readCall(input, rest);
    const [entry] = await this.#store.lookup(url);
    return entry !== undefined && isYoungerThan(entry, this.#maxAgeMs(options), this.#now());
  }

  /** Closes the cache. It does not keep a process alive, and a later `get` opens it again. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#underWay.values());
    const store = this.#opened;
    this.#opened = undefined;
    await store?.close();
  }

  get #store(): Store {
    this.#opened ??= openStore(this.#options.cache ?? defaultCachePath());
    return this.#opened;
  }

  /** The subclass's own parameters tell where the inputs end and the options begin. */
  #readCall(input: Input, rest: unknown[]): { url: string; more: More; options: GetOptions } {
    const declared = Math.min(this.getKey.length || Infinity, this.getFreshContent.length || Infinity);
    // Rest parameters declare no number, so then an object at the end is the options.
    const count =
      declared < Infinity ? declared - 1 : rest.length - (typeof rest.at(-1) === 'object' ? 1 : 0);
    const more = rest.slice(0, count) as More;
    const options = checkedOptions(rest[count] as GetOptions | undefined, GET_OPTIONS) ?? {};
    const key = this.getKey(input, ...more);
    if (typeof key !== 'string')
      throw invalidInput(`${this.#name}.getKey must return a string, not ${typeof key}.`);
    return { url: computedUrl(this.#name, key), more, options };
  }

  #maxAgeMs(options: GetOptions): number {
    const maxAge = options.maxAge ?? this.#options.maxAge ?? configurationOf().get('MAX_AGE_DEFAULT');
    return Math.round(Math.min(atLeast(0, 'maxAge', maxAge), LONGEST_AGE_SECONDS) * 1000);
  }

  async #contentOf(url: string, compute: () => Awaitable<Value>, options: GetOptions): Promise<Content> {
    const maxAgeMs = this.#maxAgeMs(options);
    // Taken first, as it may end while the store is being read.
    const earlier = this.#underWay.get(url);
    const stored = await readComputed(this.#store, url);
    if (stored && isYoungerThan(stored.entry, maxAgeMs, this.#now())) return this.#served('hit', stored);
    try {
      if (options.offline ?? this.#options.offline ?? configurationOf().get('OFFLINE'))
        throw new CachescopeError('OFFLINE', `Nothing is stored for ${url}. Go online to compute it.`);
      return await (earlier ?? this.#underWay.get(url) ?? this.#start(url, compute, maxAgeMs));
    } catch (error) {
      if (stored === undefined || !comesFromNetwork(error)) throw error;
      options.onStale?.();
      return this.#served('stale', stored);
    }
  }

  #served(status: 'hit' | 'stale', stored: StoredContent): Content {
    this.#store.recordUse(status, stored.entry, this.#now());
    return stored;
  }

  #start(url: string, compute: () => Awaitable<Value>, maxAgeMs: number): Promise<Content> {
    const computing = this.#compute(url, compute, maxAgeMs).finally(() => this.#underWay.delete(url));
    this.#underWay.set(url, computing);
    return computing;
  }

  async #compute(url: string, compute: () => Awaitable<Value>, maxAgeMs: number): Promise<Content> {
    const value = await compute();
    const content = this.#asContent(value);
    const nowMs = this.#now();
    this.#store.recordUse('miss', undefined, nowMs);
    // The value may have been costly, so a full disk does not take it from the caller.
    await writeComputed(this.#store, url, content, { maxAgeMs, nowMs }).catch((error: unknown) =>
      warn(`${url} was not stored: ${messageOf(error)}`),
    );
    return content;
  }

  #asContent(value: Value): Content {
    const serialized = this.serialize(value);
    if (serialized instanceof Uint8Array) return { bytes: Buffer.from(serialized), contentType: BYTES };
    if (typeof serialized !== 'string')
      throw invalidInput(
        `${this.#name} has no text or bytes to store. Return a value from getFreshContent and serialize.`,
      );
    const isJson = typeof value !== 'string' && this.serialize === CacheBase.prototype.serialize;
    return { bytes: Buffer.from(serialized), contentType: isJson ? JSON_TEXT : TEXT };
  }
}

/** Cachescope's, Node's and undici's, since a subclass of CacheBase may use any client. */
const NETWORK_CODES = new Set([
  ...NETWORK_FAILURES,
  'OFFLINE',
  ...[
    'ENOTFOUND',
    'EAI_AGAIN',
    'ECONNREFUSED',
    'ECONNRESET',
    'ETIMEDOUT',
    'ENETDOWN',
    'ENETUNREACH',
    'EHOSTUNREACH',
  ],
  ...['UND_ERR_SOCKET', 'UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT'],
]);

const MAX_CAUSES = 8;

/** Whether `error`, or one that caused it, says that a server could not be reached. */
function comesFromNetwork(error: unknown, depth = 0): boolean {
  if (NETWORK_CODES.has(codeOf(error) ?? '')) return true;
  return depth < MAX_CAUSES && error instanceof Error && comesFromNetwork(error.cause, depth + 1);
}
