import type { Socket } from 'node:net';
import type { TrafficRecord } from '../../shared/contract/traffic.ts';
import { codeOf } from '../../shared/errors.ts';
import type { Scope } from '../policy/model.ts';
import type { Body, Entry, Store } from '../store/store.ts';
import { Keyring } from './auth/keyring.ts';
import { authStage } from './auth/stage.ts';
import { atLeast } from './behaviour.ts';
import { readAll } from './body.ts';
import { Background } from './cache/background.ts';
import type { CacheContext } from './cache/exchange.ts';
import { Flights } from './cache/flights.ts';
import { ForgivingStore } from './cache/forgiving-store.ts';
import { cacheStage, noCacheStage, peek } from './cache/stage.ts';
import { trafficStage } from './cache/traffic.ts';
import type { CachingOptions } from './cache/treatment.ts';
import { sendCookies } from './cookies.ts';
import { contentCodings, DEFAULT_MAX_DECODED_BYTES, decodeBody } from './decoding.ts';
import { reportCache } from './events.ts';
import { Network, type NetworkOptions } from './network.ts';
import { redirectStage } from './redirects.ts';
import type { PipelineRequest } from './request.ts';
import type { PipelineResponse, Send } from './response.ts';
import type { ClientCertificates } from './transport/certificates.ts';
import type { LaneOptions } from './transport/lane.ts';

export interface PipelineOptions extends NetworkOptions, CachingOptions, Pick<LaneOptions, 'refusePeer'> {
  /** The caller closes it. Without one, nothing is stored. */
  store?: Store;
  scope?: Scope;
  /** Who the traffic log says has asked. */
  via?: TrafficRecord['via'];
  staleWhenUnreachable?: boolean;
  now?: () => number;
  maxDecodedBytes?: number;
}

/** The one way out for every request: redirects > auth > cache > network. */
export class Pipeline {
  readonly keyring = new Keyring();
  readonly certificates: ClientCertificates;
  readonly #network: Network;
  readonly #cache: CacheContext | undefined;
  readonly #stages: Send<PipelineResponse>;
  readonly #maxDecodedBytes: number;

  constructor(options: PipelineOptions) {
    const { store, scope = 'private', via = 'library', staleWhenUnreachable = false } = options;
    const { now = Date.now, listeners = [], maxDecodedBytes = DEFAULT_MAX_DECODED_BYTES } = options;
    this.#maxDecodedBytes = atLeast(0, 'maxDecodedBytes', maxDecodedBytes);
    this.#network = new Network(options, store?.ledger, now);
    this.certificates = this.#network.certificates;

    const { send: next, identityOf: connectionIdentity } = this.#network;
    this.#cache = store && {
      store,
      scope,
      now,
      caching: options,
      staleWhenUnreachable,
      flights: new Flights(),
      background: new Background(),
      connectionIdentity,
      next,
    };
    const cache = this.#cache
      ? trafficStage({ store: this.#cache.store, via, now }, cacheStage(this.#cache))
      : noCacheStage(next);
    const reported = listeners.reduce((send, listener) => reportCache(listener, send), cache);
    this.#stages = redirectStage(authStage(this.keyring, sendCookies(reported)));
  }

  /** The response's body is still content-encoded. It is stored once it has been read to its end. */
  async send(request: PipelineRequest): Promise<PipelineResponse> {
    this.#network.checkOpen();
    request.signal?.throwIfAborted();
    return this.#stages(request);
  }

  /** The entry that would answer `request` without the origin. It sends nothing, and counts no hit. */
  async peek(request: PipelineRequest): Promise<Entry | undefined> {
    this.#network.checkOpen();
    return this.#cache && peek(this.#cache, request);
  }

  /** A connection to the request's host by its route, past the cache. The caller speaks on it, and closes it. */
  async tunnel(request: PipelineRequest): Promise<Socket> {
    this.#network.checkOnline(request);
    return (await this.#network.transport()).tunnel(request);
  }

  /** The body without its content-codings. */
  decode({ body, headers }: PipelineResponse): Body {
    return decodeBody(body, contentCodings(headers), this.#maxDecodedBytes);
  }

  /** The whole decoded body. */
  async read(response: PipelineResponse): Promise<Buffer> {
    try {
      return await readAll(this.decode(response), this.#maxDecodedBytes);
    } catch (error) {
      // Kept, an undecodable entry would fail every request until it expired.
      const { entry } = response.outcome;
      if (entry && this.#cache && codeOf(error) === 'FAILED_TO_DECOMPRESS') {
        await new ForgivingStore(this.#cache.store, () => {}).remove(entry);
      }
      throw error;
    }
  }

  /** Ends the requests under way and closes the connections. Background revalidations get a moment first. */
  async close(): Promise<void> {
    await this.#cache?.background.settle();
    await this.#network.close();
  }
}
