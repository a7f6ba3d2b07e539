import { CachescopeError, codeOf } from '../../shared/errors.ts';
import type { Scope } from '../policy/model.ts';
import type { Body, Store } from '../store/store.ts';
import { readAll } from './body.ts';
import { cacheStage, noCacheStage } from './cache/stage.ts';
import { contentCodings, DEFAULT_MAX_DECODED_BYTES, decodeBody } from './decoding.ts';
import { redirectStage } from './redirects.ts';
import type { PipelineRequest } from './request.ts';
import type { PipelineResponse, Send, WireResponse } from './response.ts';
import type { ConnectOptions } from './transport/connector.ts';
import type { Transport } from './transport/transport.ts';

export interface PipelineOptions extends ConnectOptions {
  /** The caller closes it. Without one, nothing is stored. */
  store?: Store;
  scope?: Scope;
  now?: () => number;
  maxDecodedBytes?: number;
}

/** The one way out for every request: redirects > cache > transport. */
export class Pipeline {
  readonly #options: PipelineOptions;
  readonly #stages: Send<PipelineResponse>;
  readonly #maxDecodedBytes: number;
  #transport: Promise<Transport> | undefined;
  #isClosed = false;

  constructor(options: PipelineOptions) {
    const { store, scope = 'private', now = Date.now } = options;
    const next: Send<WireResponse> = (request) => this.#transmit(request);
    this.#options = options;
    this.#maxDecodedBytes = options.maxDecodedBytes ?? DEFAULT_MAX_DECODED_BYTES;
    this.#stages = redirectStage(store ? cacheStage({ store, scope, now, next }) : noCacheStage(next));
  }

  /** The response's body is still content-encoded. It is stored once it has been read to its end. */
  async send(request: PipelineRequest): Promise<PipelineResponse> {
    this.#checkOpen();
    request.signal?.throwIfAborted();
    return this.#stages(request);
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

  async #transmit(request: PipelineRequest): Promise<WireResponse> {
    this.#checkOpen();
    // Loading undici takes longer than all else in a run that the cache can answer.
    this.#transport ??= import('./transport/transport.ts').then(
      ({ Transport }) => new Transport(this.#options),
    );
    return (await this.#transport).send(request);
  }

  #checkOpen(): void {
    if (this.#isClosed)
      throw new CachescopeError('INVALID_INPUT', 'This client has been closed. Make a new one.');
  }
}
