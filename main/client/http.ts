import { CachescopeError } from '../../shared/errors.ts';
import { type CacheOption, openStore } from '../store/open.ts';
import type { Store, StoreLimits } from '../store/store.ts';
import { summarise } from '../store/summary.ts';
import { type Behaviour, behaviourOf } from './behaviour.ts';
import { ownCopy, readAll, toStream } from './body.ts';
import type { CachingOptions } from './cache/treatment.ts';
import type { EventListener } from './events.ts';
import { debugLog } from './events.ts';
import { failureResponse } from './failure-response.ts';
import { HttpResponse, StreamedResponse } from './http-response.ts';
import type { PacingOptions } from './network.ts';
import { Pipeline } from './pipeline.ts';
import { createRequest, type RequestOptions } from './request.ts';
import { encodeFormOrBlob, isFormOrBlob } from './request-body.ts';
import type { PipelineResponse, Send, WireResponse } from './response.ts';
import type { ConnectOptions } from './transport/options.ts';
import type { PemSource } from './transport/pem.ts';

export interface HttpOptions
  extends Partial<Behaviour>,
    ConnectOptions,
    CachingOptions,
    PacingOptions,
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
  /** 1 logs each request and response to stderr, and 2 their headers too. Secrets are masked. @default 0 */
  debugLevel?: number;
  /** Hears of each request that goes to the network, of its response, and of what the cache decided. */
  onEvent?: EventListener;
  /** The cache's clock, in Unix milliseconds. @default Date.now */
  now?: () => number;
}

/** A class whose instances have each behaviour as a property, to read and to change. */
const WithBehaviour = class {
  constructor(given: Partial<Behaviour>) {
    Object.assign(this, behaviourOf(given));
  }
} as new (
  given: Partial<Behaviour>,
) => Behaviour;

/** An HTTP client with a cache. Connections stay open between requests. */
export class Http extends WithBehaviour {
  readonly #store: Store | undefined;
  readonly #pipeline: Pipeline;

  /** `transmit` replaces the network. It is for the doubles of `cachescope/testing`, and not for other use. */
  constructor(options: HttpOptions = {}, transmit?: Send<WireResponse>) {
    super(options);
    const { cache, shared, debugLevel = 0, onEvent } = options;
    const listeners = [debugLevel > 0 ? debugLog(debugLevel) : [], onEvent ?? []].flat();
    this.#store = cache === undefined ? undefined : openStore(cache, options);
    try {
      this.#pipeline = new Pipeline({
        ...options,
        store: this.#store,
        scope: shared ? 'shared' : 'private',
        listeners,
        transmit,
      });
    } catch (error) {
      void this.#store?.close();
      throw error;
    }
  }

  /** Sends a request and reads the whole response. Any HTTP status is a response, not an error. */
  request(url: string | URL, options: RequestOptions = {}): Promise<HttpResponse> {
    return this.#send(url, options, async (response) => {
      const body = options.decompress === false ? readAll(response.body) : this.#pipeline.read(response);
      return new HttpResponse(response, await body);
    });
  }

  /** Like `request`, but resolves when the headers are there. */
  stream(url: string | URL, options: RequestOptions = {}): Promise<StreamedResponse> {
    return this.#send(url, options, (response) => {
      const body = options.decompress === false ? response.body : this.#pipeline.decode(response);
      return new StreamedResponse(response, toStream(body));
    });
  }

  /** Where a stored redirect would send a request for `url`, if one would. No request is made. */
  async knownRedirect(url: string | URL): Promise<string | undefined> {
    const entry = await this.#pipeline.peek(createRequest(url));
    return (entry && summarise(entry).redirectsTo) ?? undefined;
  }

  /**
   * Credentials with which to answer a Basic, Digest or WSSE challenge. Without a `domain` they
   * answer any host that a request names, but never one that a redirect leads to.
   */
  addCredentials(name: string, password: string, domain?: string): void {
    this.#pipeline.keyring.add(name, password, domain);
  }

  clearCredentials(): void {
    this.#pipeline.keyring.clear();
  }

  /** A client certificate for `domain`, which is `host` or `host:port`, or empty for every host. */
  addCertificate(key: PemSource, cert: PemSource, domain: string, passphrase?: string): void {
    this.#pipeline.certificates.add(key, cert, domain, passphrase);
  }

  /** Ends the requests under way, and closes the connections and a cache that was given by its location. */
  async close(): Promise<void> {
    await this.#pipeline.close();
    await this.#store?.close();
  }

  async #send<Result>(
    url: string | URL,
    options: RequestOptions,
    present: (response: PipelineResponse) => Result | Promise<Result>,
  ): Promise<Result> {
    let last: PipelineResponse | undefined;
    const onHop = (response: PipelineResponse): void => {
      last = response;
    };
    try {
      const body = isFormOrBlob(options.body) ? await encodeFormOrBlob(options.body) : options.body;
      const response = await this.#pipeline.send(createRequest(url, { ...options, body, onHop }, this));
      return await present({ ...response, body: ownCopy(response.body) });
    } catch (error) {
      const isForced = options.forceExceptionToStatusCode ?? this.forceExceptionToStatusCode;
      if (!isForced || !(error instanceof CachescopeError)) throw error;
      return present(failureResponse(error, { method: options.method ?? 'GET', url: String(url) }, last));
    }
  }
}
