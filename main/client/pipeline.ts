import { CachescopeError, codeOf } from '../../shared/errors.ts';
import { maskQuery } from '../../shared/secrets.ts';
import type { Throttle } from '../../shared/throttles.ts';
import type { Scope } from '../policy/model.ts';
import { type Router, routerFor } from '../proxy/upstream/routing.ts';
import type { Body, Entry, Store } from '../store/store.ts';
import { Keyring } from './auth/keyring.ts';
import { authStage } from './auth/stage.ts';
import { atLeast } from './behaviour.ts';
import { readAll } from './body.ts';
import type { CacheContext } from './cache/exchange.ts';
import { Flights } from './cache/flights.ts';
import { cacheStage, noCacheStage, peek } from './cache/stage.ts';
import { type CachingOptions, isOffline } from './cache/treatment.ts';
import { sendCookies, takeCookies } from './cookies.ts';
import { contentCodings, DEFAULT_MAX_DECODED_BYTES, decodeBody } from './decoding.ts';
import { type EventListener, reportCache, reportWire } from './events.ts';
import { current, type Live } from './live.ts';
import { redirectStage } from './redirects.ts';
import type { PipelineRequest } from './request.ts';
import type { PipelineResponse, Send, WireResponse } from './response.ts';
import { retryStage } from './retries.ts';
import { throttleStage } from './throttle/stage.ts';
import { ClientCertificates } from './transport/certificates.ts';
import { type Authorities, type ConnectOptions, loadAuthorities } from './transport/options.ts';
import type { Transport } from './transport/transport.ts';

export interface PacingOptions {
  /** Limits on how often each host is asked. They are shared by every client of one cache. */
  throttles?: Live<readonly Throttle[]>;
  /** How a throttle waits. For tests, beside `now`. */
  sleep?: (ms: number, signal: AbortSignal | undefined) => Promise<void>;
}

export interface PipelineOptions extends ConnectOptions, CachingOptions, PacingOptions {
  /** The caller closes it. Without one, nothing is stored. */
  store?: Store;
  scope?: Scope;
  now?: () => number;
  maxDecodedBytes?: number;
  listeners?: readonly EventListener[];
  /** Replaces the network. */
  transmit?: Send<WireResponse>;
}

/** The one way out for every request: redirects > auth > cache > retries > throttle > transport. */
export class Pipeline {
  readonly keyring = new Keyring();
  readonly certificates = new ClientCertificates();
  readonly #options: PipelineOptions;
  readonly #authorities: Authorities;
  readonly #router: Router;
  readonly #cache: CacheContext | undefined;
  readonly #stages: Send<PipelineResponse>;
  readonly #maxDecodedBytes: number;
  #transport: Promise<Transport> | undefined;
  #isClosed = false;

  constructor(options: PipelineOptions) {
    const { store, scope = 'private', now = Date.now, listeners = [] } = options;
    this.#options = options;
    this.#authorities = loadAuthorities(options);
    this.#router = routerFor(options.proxy, options.noProxy);
    this.#maxDecodedBytes = atLeast(
      0,
      'maxDecodedBytes',
      options.maxDecodedBytes ?? DEFAULT_MAX_DECODED_BYTES,
    );

    const next = this.#networkStages(now);
    const connectionIdentity = (url: URL): string | undefined => this.#connectionIdentity(url);
    this.#cache = store && {
      store,
      scope,
      now,
      caching: options,
      flights: new Flights(),
      connectionIdentity,
      next,
    };
    const cache = this.#cache ? cacheStage(this.#cache) : noCacheStage(next);
    const reported = listeners.reduce((send, listener) => reportCache(listener, send), cache);
    this.#stages = redirectStage(authStage(this.keyring, sendCookies(reported)));
  }

  /** The response's body is still content-encoded. It is stored once it has been read to its end. */
  async send(request: PipelineRequest): Promise<PipelineResponse> {
    this.#checkOpen();
    request.signal?.throwIfAborted();
    return this.#stages(request);
  }

  /** The entry that would answer `request` without the origin. It sends nothing, and counts no hit. */
  async peek(request: PipelineRequest): Promise<Entry | undefined> {
    this.#checkOpen();
    return this.#cache && peek(this.#cache, request);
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
      if (entry && codeOf(error) === 'FAILED_TO_DECOMPRESS') await this.#options.store?.remove(entry);
      throw error;
    }
  }

  /** Ends the requests under way and closes the connections. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await (await this.#transport)?.close();
  }

  #networkStages(now: () => number): Send<WireResponse> {
    const options = this.#options;
    const { store, sleep, listeners = [], transmit = (request) => this.#transmit(request) } = options;
    const wire = listeners.reduce((send, listener) => reportWire(listener, send), takeCookies(transmit));
    const throttles = (): readonly Throttle[] => current(options.throttles) ?? [];
    const send = retryStage(throttleStage({ ledger: store?.ledger, throttles, now, sleep }, wire));
    return async (request) => {
      if (!isOffline(request, options)) return send(request);
      throw new CachescopeError(
        'OFFLINE',
        `The client is offline, and the cache cannot answer ${request.method} ${maskQuery(request.url.href)}. Switch offline mode off to send it.`,
      );
    };
  }

  async #transmit(request: PipelineRequest): Promise<WireResponse> {
    this.#checkOpen();
    // Loading undici takes longer than all else in a run that the cache can answer.
    this.#transport ??= import('./transport/transport.ts').then(
      ({ Transport }) =>
        new Transport({
          ...this.#options,
          authorities: this.#authorities,
          certificates: this.certificates,
          router: this.#router,
        }),
    );
    return (await this.#transport).send(request);
  }

  /** A response got with a client certificate, or from an unverified server, is not for other clients. */
  #connectionIdentity(url: URL): string | undefined {
    const certificate = this.certificates.for(url)?.fingerprint;
    const isUnverified = url.protocol === 'https:' && this.#options.verifyTls === false;
    return isUnverified ? `unverified ${certificate}` : certificate;
  }

  #checkOpen(): void {
    if (this.#isClosed)
      throw new CachescopeError('INVALID_INPUT', 'This client has been closed. Make a new one.');
  }
}
