import type { Readable } from 'node:stream';
import type { CachescopeError } from '../../shared/errors.ts';
import { firstHeader, type HeaderList, toWebHeaders } from '../../shared/headers.ts';
import { type CacheReason, type CacheStatus, stateReason } from '../../shared/reasons.ts';
import { decodeText } from '../content/charset.ts';
import { EMPTY_BODY } from './body.ts';
import type { CacheOutcome, PipelineResponse } from './messages.ts';
import type { MockResponse } from './mock-response.ts';
import { toNetworkResponse } from './mock-response.ts';

/** The URL of a failed request may be any text. */
function toHeaderText(url: string): string {
  return url.replace(/[^\x20-\x7e]/g, '?');
}

/** All of a response but its body. */
abstract class ResponseBase {
  readonly status: number;
  /** The reason phrase, such as `Not Found`. */
  readonly reason: string;
  /** 10 for HTTP/1.0, 11 for HTTP/1.1 and 20 for HTTP/2. */
  readonly version: number;
  /** The URL that gave this response. */
  readonly url: string;
  /** The headers as received: in order, with their letter case and repeats. */
  readonly rawHeaders: HeaderList;
  readonly cache: CacheStatus;
  /** Whether the body came from the cache, with or without a check with the origin. */
  readonly fromCache: boolean;
  /** The redirect that led here, with an empty body. */
  readonly previous: HttpResponse | undefined;
  /** What is worth knowing about how the request went, such as a challenge that could not be answered. */
  readonly notes: readonly string[];
  /** The failure that this response stands for, under `forceExceptionToStatusCode`. */
  readonly error: CachescopeError | undefined;
  readonly #outcome: CacheOutcome;
  #headers: Headers | undefined;

  constructor({
    status,
    statusText,
    httpVersion,
    url,
    headers,
    outcome,
    previous,
    notes,
    error,
  }: PipelineResponse) {
    this.status = status;
    this.reason = statusText;
    this.version = Number(httpVersion) * 10;
    this.url = url;
    this.rawHeaders = headers;
    this.cache = outcome.status;
    this.fromCache = outcome.status !== 'miss' && outcome.status !== 'bypass';
    this.previous = previous && new HttpResponse(previous, EMPTY_BODY);
    this.notes = notes;
    this.error = error;
    this.#outcome = outcome;
  }

  /** Whether the status is 2xx. */
  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** Content-Location holds `url`, unless the server sent one. */
  get headers(): Headers {
    if (this.#headers === undefined) {
      this.#headers = toWebHeaders(this.rawHeaders);
      if (!this.#headers.has('content-location'))
        this.#headers.set('content-location', toHeaderText(this.url));
    }
    return this.#headers;
  }

  /** Why the cache answered, or why it asked the origin. */
  get cacheReason(): CacheReason {
    return stateReason(this.#outcome.reason);
  }

  /** Why the origin's response was stored or not. `undefined` if the cache saw none. */
  get storage(): CacheReason | undefined {
    return this.#outcome.storage && stateReason(this.#outcome.storage);
  }
}

export interface ResponseFields extends MockResponse {
  /** @default 'http://localhost/' */
  url?: string | URL;
  /** @default false */
  fromCache?: boolean;
}

function described({
  url = 'http://localhost/',
  fromCache,
  ...fields
}: ResponseFields): PipelineResponse & { body: Buffer } {
  const outcome: CacheOutcome = fromCache
    ? { status: 'hit', reason: { code: 'fresh' } }
    : { status: 'bypass', reason: { code: 'no-cache-configured' } };
  return {
    ...toNetworkResponse(fields),
    outcome,
    method: 'GET',
    url: String(url),
    ms: 0,
    notes: [],
    note() {},
    previous: undefined,
  };
}

export class HttpResponse extends ResponseBase {
  /** The bytes, decompressed. */
  readonly body: Buffer;

  /** A response that no server gave, for a test. */
  constructor(fields?: ResponseFields);
  /** @internal */
  constructor(response: PipelineResponse, body: Buffer);
  constructor(source: ResponseFields | PipelineResponse = {}, body?: Buffer) {
    const response = 'outcome' in source ? { ...source, body: body ?? EMPTY_BODY } : described(source);
    super(response);
    this.body = response.body;
  }

  /** The body in its charset: by its byte-order mark, Content-Type, or its own declaration. */
  text(): string {
    return decodeText(this.body, firstHeader(this.rawHeaders, 'content-type'));
  }

  json<Value = unknown>(): Value {
    return JSON.parse(this.text());
  }
}

export class StreamedResponse extends ResponseBase {
  /** The bytes, decompressed. Read it to its end, which stores the response, or destroy it. */
  readonly body: Readable;

  constructor(response: PipelineResponse, body: Readable) {
    super(response);
    this.body = body;
  }
}
