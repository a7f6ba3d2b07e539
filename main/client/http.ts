import { SqliteStore } from '../store/sqlite/store.ts';
import type { Store } from '../store/store.ts';
import { toStream } from './body.ts';
import { HttpResponse, StreamedResponse } from './http-response.ts';
import { Pipeline } from './pipeline.ts';
import { createRequest, type RequestOptions } from './request.ts';
import type { ConnectOptions } from './transport/connector.ts';

export interface HttpOptions extends ConnectOptions {
  /** The path of a SQLite cache, which is created if it is missing. Without one, nothing is stored. */
  cache?: string;
  /** Follow the rules for a cache that serves several users. @default false */
  shared?: boolean;
  /** The most that a body may decompress to, and that `request()` holds in memory. @default 256000000 */
  maxDecodedBytes?: number;
  /** The cache's clock, in Unix milliseconds. @default Date.now */
  now?: () => number;
}

/** An HTTP client with a cache. Connections stay open between requests. */
export class Http {
  readonly #store: Store | undefined;
  readonly #pipeline: Pipeline;

  constructor({ cache, shared = false, ...options }: HttpOptions = {}) {
    this.#store = cache === undefined ? undefined : SqliteStore.open(cache);
    this.#pipeline = new Pipeline({ ...options, store: this.#store, scope: shared ? 'shared' : 'private' });
  }

  /** Sends a request and reads the whole response. Any HTTP status is a response, not an error. */
  async request(url: string | URL, options?: RequestOptions): Promise<HttpResponse> {
    const response = await this.#pipeline.send(createRequest(url, options));
    return new HttpResponse(response, await this.#pipeline.read(response));
  }

  /** Like `request`, but resolves when the headers are there. */
  async stream(url: string | URL, options?: RequestOptions): Promise<StreamedResponse> {
    const response = await this.#pipeline.send(createRequest(url, options));
    return new StreamedResponse(response, toStream(this.#pipeline.decode(response)));
  }

  /** Ends the requests under way, and closes the connections and the cache. */
  async close(): Promise<void> {
    await this.#pipeline.close();
    await this.#store?.close();
  }
}
