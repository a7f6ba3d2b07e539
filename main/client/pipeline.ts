import type { Socket } from 'node:net';
import type { Via } from '../../shared/contract/traffic.ts';
import { codeOf } from '../../shared/errors.ts';
import { addSecretNames } from '../../shared/secrets.ts';
import type { CacheOption } from '../store/open.ts';
import { openStore } from '../store/open.ts';
import type { Body, Entry, LoggedRequest, Store, StoreLimits } from '../store/store.ts';
import { CredentialStore } from './auth/credential-store.ts';
import { authStage } from './auth/stage.ts';
import { mapStream, readAll } from './body.ts';
import { FailSafeStore } from './cache/fail-safe-store.ts';
import type { CachePlan, CachingOptions } from './cache/plan.ts';
import { CacheStage, noCacheStage } from './cache/stage.ts';
import { sendCookies } from './cookies.ts';
import type { Chunks } from './decoding/byte-reader.ts';
import { contentCodings, DEFAULT_MAX_DECODED_BYTES, decodeBody } from './decoding/decoding.ts';
import type { EventListener } from './events.ts';
import { debugLog, reportCache } from './events.ts';
import type { CacheOutcome, PipelineRequest, PipelineResponse, Send } from './messages.ts';
import type { NetworkHooks, ThrottleOptions } from './network.ts';
import { Network } from './network.ts';
import { redirectStage } from './redirects.ts';
import type { PipelineRequestOptions } from './request.ts';
import { createRequest } from './request.ts';
import type { Live } from './request-defaults.ts';
import { atLeast, current, RequestDefaults } from './request-defaults.ts';
import { trafficStage } from './traffic.ts';
import type { ClientCertificates } from './transport/certificates.ts';
import type { ConnectOptions } from './transport/options.ts';

/** The options of a client. */
export interface ClientOptions
  extends Partial<RequestDefaults>,
    ConnectOptions,
    CachingOptions,
    ThrottleOptions,
    StoreLimits {
  /**
   * The path of a SQLite cache, which is created if it is missing, a `redis://` URL, or an object with `get`, `set`
   * and `delete`. Without one, nothing is stored.
   */
  cache?: CacheOption;
  /** Follow the rules for a cache that serves several users. @default false */
  shared?: boolean;
  /** The most that a body may decompress to, and that `request()` holds in memory. @default 256000000 */
  maxDecodedBytes?: number;
  /** Further headers and query parameters that hold secrets. They count as such in the whole process. */
  secretNames?: readonly string[];
  /** 1 logs each request and response to stderr, and 2 their headers too. Secrets are masked. @default 0 */
  debugLevel?: number;
  /** Hears of each request that goes to the network, of its response, and of what the cache decided. */
  onEvent?: EventListener;
  /** The cache's clock, in Unix milliseconds. @default Date.now */
  now?: () => number;
}

/** The further options that settings can change while a pipeline runs. */
type LiveName =
  'secretNames' | 'timeoutMs' | 'maxDecodedBytes' | 'fallbackToDirect' | 'extraCaCerts' | keyof StoreLimits;

export type PipelineOptions = Omit<ClientOptions, LiveName> & {
  [Name in LiveName]?: Name extends 'timeoutMs' ? Live<number> : Live<ClientOptions[Name]>;
} & NetworkHooks & {
    /** An open store to use in place of `cache`. The caller closes it. */
    store?: Store;
    /** Who the traffic log says has asked. */
    via?: Via;
    /** Takes the place of the store's log. */
    logTraffic?: (record: LoggedRequest) => void;
    /** Whether the user's rules reach it. */
    followsRules?: boolean;
    staleWhenUnreachable?: boolean;
  };

/** The one way out for every request: redirects > auth > cache > network. */
export class Pipeline {
  readonly credentials = new CredentialStore();
  readonly certificates: ClientCertificates;
  readonly #options: PipelineOptions;
  readonly #defaults: RequestDefaults;
  readonly #store: Store | undefined;
  readonly #network: Network;
  readonly #cache: CacheStage | undefined;
  readonly #stages: Send<PipelineResponse>;

  constructor(options: PipelineOptions, defaults = new RequestDefaults(options)) {
    const { cache, shared, debugLevel = 0, onEvent, via = 'library', now = Date.now } = options;
    const listeners = [debugLevel > 0 ? debugLog(debugLevel) : [], onEvent ?? []].flat();
    const limits = (): StoreLimits => ({
      maxCacheBytes: current(options.maxCacheBytes),
      maxEntryBytes: current(options.maxEntryBytes),
      maxVersions: current(options.maxVersions),
    });
    this.#options = options;
    this.#defaults = defaults;
    atLeast(0, 'maxDecodedBytes', this.#maxDecodedBytes);
    this.#network = new Network({ ...options, listeners, now, throttleLog: () => this.#store?.throttleLog });
    this.certificates = this.#network.certificates;
    // Last, so that a mistake in another option leaves no file open.
    const store = options.store ?? (cache === undefined ? undefined : openStore(cache, limits));
    this.#store = store;

    const { send: network, identityOf: connectionIdentity } = this.#network;
    const scope = shared ? 'shared' : 'private';
    this.#cache = store && new CacheStage({ ...options, store, scope, now, connectionIdentity }, network);
    const { logTraffic: log = store?.logTraffic?.bind(store), followsRules = false } = options;
    const cached = this.#cache
      ? trafficStage({ log, via, followsRules, now }, this.#cache.send)
      : noCacheStage(network);
    const reported = listeners.reduce((send, listener) => reportCache(listener, send), cached);
    this.#stages = redirectStage(authStage(this.credentials, sendCookies(reported)));
  }

  /** A request with this pipeline's defaults for what `options` leaves out. */
  prepare(url: string | URL, options?: PipelineRequestOptions): PipelineRequest {
    return createRequest(url, options, this.#defaults);
  }

  /** The response's body is still content-encoded. It is stored once it has been read to its end. */
  async send(request: PipelineRequest): Promise<PipelineResponse> {
    this.#network.checkOpen();
    request.signal?.throwIfAborted();
    addSecretNames(current(this.#options.secretNames) ?? []);
    return this.#stages(request);
  }

  /** The entry that would answer `request` without the origin. It sends nothing, and counts no hit. */
  async peek(request: PipelineRequest): Promise<Entry | undefined> {
    this.#network.checkOpen();
    return this.#cache?.peek(request);
  }

  /** How the cache would take part in `request`, if there is one. */
  plan(request: PipelineRequest): CachePlan | undefined {
    return this.#cache?.plan(request);
  }

  /** A connection to the request's host by its route, past the cache. The caller speaks on it, and closes it. */
  tunnel(request: PipelineRequest, protocols?: readonly string[]): Promise<Socket> {
    return this.#network.tunnel(request, protocols);
  }

  /** The body without its content-codings. */
  decode({ body, headers, outcome, note }: PipelineResponse, maxBytes = this.#maxDecodedBytes): Body {
    const decoded = decodeBody(body, contentCodings(headers), maxBytes, note);
    if (Buffer.isBuffer(decoded) || decoded === body) return decoded;
    return mapStream(decoded, (chunks) => this.#forgettingIfUndecodable(chunks, outcome));
  }

  /** The whole body, decoded unless `decompress` is false. */
  read(response: PipelineResponse, decompress = true): Promise<Buffer> {
    return readAll(decompress ? this.decode(response) : response.body, this.#maxDecodedBytes);
  }

  /** Left in the store, an undecodable entry would fail every request until it expired. */
  async *#forgettingIfUndecodable(chunks: Chunks, outcome: CacheOutcome): Chunks {
    try {
      yield* chunks;
    } catch (error) {
      if (codeOf(error) !== 'FAILED_TO_DECOMPRESS' || this.#store === undefined) throw error;
      await outcome.settled;
      if (outcome.entry) await new FailSafeStore(this.#store, () => {}).remove(outcome.entry);
      throw error;
    }
  }

  /** Ends the requests under way, and closes the connections and a store that was given as `cache`. */
  async close(): Promise<void> {
    await this.#cache?.close();
    await this.#network.close();
    if (this.#options.store === undefined) await this.#store?.close();
  }

  get #maxDecodedBytes(): number {
    return current(this.#options.maxDecodedBytes) ?? DEFAULT_MAX_DECODED_BYTES;
  }
}
