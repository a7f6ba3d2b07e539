import { CachescopeError, type ErrorCode } from '../../shared/errors.ts';
import { firstHeader } from '../../shared/headers.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { resolveReference } from '../../shared/urls.ts';
import { targetOf } from '../policy/forced.ts';
import { isRedirect } from '../policy/statuses.ts';
import { ownCopy, toStream } from './body.ts';
import { HttpResponse, StreamedResponse } from './http-response.ts';
import type { PipelineResponse } from './messages.ts';
import { checkedOptions, warnOfUnknown } from './option-names.ts';
import { CLIENT_OPTIONS, HTTPLIB2_ATTRIBUTES, REQUEST_OPTIONS } from './options.ts';
import type { PipelineOptions } from './pipeline.ts';
import { Pipeline } from './pipeline.ts';
import { createRequest, type RequestOptions } from './request.ts';
import { encodeFormOrBlob, isFormOrBlob } from './request-body.ts';
import { RequestDefaults } from './request-defaults.ts';
import type { PemSource } from './transport/pem.ts';

/** An HTTP client with a cache. Connections stay open between requests. */
export class HttpClient extends RequestDefaults {
  readonly #pipeline: Pipeline;

  static {
    for (const name of HTTPLIB2_ATTRIBUTES) {
      Object.defineProperty(HttpClient.prototype, name, {
        set(value: unknown) {
          warnOfUnknown(name, { ...CLIENT_OPTIONS, owner: 'Http' });
          // A subclass may have a use of its own for the name.
          Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
        },
      });
    }
  }

  constructor(options: PipelineOptions) {
    super(options);
    this.#pipeline = new Pipeline(options, this);
  }

  /** Sends a request and reads the whole response. Any HTTP status is a response, not an error. */
  request(url: string | URL, options: RequestOptions = {}): Promise<HttpResponse> {
    return this.#send(
      url,
      options,
      async (response, decompress) =>
        new HttpResponse(response, await this.#pipeline.read(response, decompress)),
    );
  }

  /** Like `request`, but resolves when the headers are there. */
  stream(url: string | URL, options: RequestOptions = {}): Promise<StreamedResponse> {
    return this.#send(url, options, (response, decompress) => {
      const body = decompress ? this.#pipeline.decode(response) : response.body;
      return new StreamedResponse(response, toStream(body));
    });
  }

  /** Where a stored redirect would send a request for `url`, if one would. No request is made. */
  async knownRedirect(url: string | URL): Promise<string | undefined> {
    const request = createRequest(url);
    const entry = await this.#pipeline.peek(request);
    return entry && isRedirect(entry.status)
      ? targetOf({ headers: entry.headers, url: request.url.href })?.href
      : undefined;
  }

  /**
   * Credentials with which to answer a Basic, Digest or WSSE challenge. Without a `domain` they
   * answer any host that a request names, but never one that a redirect leads to.
   */
  addCredentials(name: string, password: string, domain?: string): void {
    this.#pipeline.credentials.add(name, password, domain);
  }

  clearCredentials(): void {
    this.#pipeline.credentials.clear();
  }

  /** A client certificate for `domain`, which is `host` or `host:port`, or empty for every host. */
  addCertificate(key: PemSource, cert: PemSource, domain: string, passphrase?: string): void {
    this.#pipeline.certificates.add(key, cert, domain, passphrase);
  }

  /** Ends the requests under way, and closes the connections and a cache that was given by its location. */
  close(): Promise<void> {
    return this.#pipeline.close();
  }

  async #send<Result>(
    url: string | URL,
    given: RequestOptions,
    present: (response: PipelineResponse, decompress: boolean) => Result | Promise<Result>,
  ): Promise<Result> {
    const options = checkedOptions(given, REQUEST_OPTIONS) ?? {};
    let last: PipelineResponse | undefined;
    const onHop = (response: PipelineResponse): void => {
      last = response;
    };
    try {
      const body = isFormOrBlob(options.body) ? await encodeFormOrBlob(options.body) : options.body;
      const response = await this.#pipeline.send(this.#pipeline.prepare(url, { ...options, body, onHop }));
      return await present({ ...response, body: ownCopy(response.body) }, options.decompress !== false);
    } catch (error) {
      const isForced = options.forceExceptionToStatusCode ?? this.forceExceptionToStatusCode;
      if (!isForced || !(error instanceof CachescopeError)) throw error;
      return present(
        failureResponse(error, { method: options.method ?? 'GET', url: String(url) }, last),
        false,
      );
    }
  }
}

const SERVER_ERROR = { status: 500, statusText: 'Internal Server Error' };
const BAD_REQUEST = { status: 400, statusText: 'Bad Request' };

const STATUSES: Partial<Record<ErrorCode, typeof BAD_REQUEST>> = {
  TIMEOUT: { status: 408, statusText: 'Request Timeout' },
  REDIRECT_LIMIT: SERVER_ERROR,
  REDIRECT_MISSING_LOCATION: SERVER_ERROR,
  FAILED_TO_DECOMPRESS: SERVER_ERROR,
  BODY_TOO_LARGE: SERVER_ERROR,
};

/** `error` as a response whose body is its message. `last` is the last real response before it, if any. */
function failureResponse(
  error: CachescopeError,
  asked: { method: string; url: string },
  last: PipelineResponse | undefined,
): PipelineResponse & { body: Buffer } {
  const previous = last && isRedirect(last.status) ? last : last?.previous;
  const target = previous && resolveReference(firstHeader(previous.headers, 'location'), previous.url);
  return {
    ...(STATUSES[error.code] ?? BAD_REQUEST),
    httpVersion: '1.1',
    headers: [['Content-Type', 'text/plain; charset=utf-8']],
    body: Buffer.from(error.message),
    outcome: { status: 'bypass', reason: { code: 'failed', cause: error.message } },
    method: asked.method,
    url: target?.href ?? last?.url ?? maskUrl(asked.url),
    ms: 0,
    notes: last?.notes ?? [],
    note() {},
    previous,
    error,
  };
}
