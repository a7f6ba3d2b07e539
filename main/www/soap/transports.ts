import { CachescopeError } from '../../../shared/errors.ts';
import { firstHeader, headerValues, toWebHeaders, withoutHeaders } from '../../../shared/headers.ts';
import { contentCodings } from '../../client/decoding/decoding.ts';
import type { HttpResponse } from '../../client/http-response.ts';
import type { Page } from '../../client/messages.ts';
import type { RequestOptions } from '../../client/request.ts';
import { isOneTimeMessage, isSoapFault } from '../../content/soap.ts';
import type { Http } from '../../settings/http.ts';
import { defaultHttp } from '../../settings/http.ts';
import { HttpStatusError } from '../http-status-error.ts';

export interface SoapTransportOptions {
  /** Whether replies are kept. @default true */
  cacheRequests?: boolean;
  /** For how many seconds replies and the WSDL are kept. @default the setting MAX_AGE_DEFAULT */
  maxAge?: number;
  /** The least number of seconds between calls that reach the server. @default 0 */
  minimumSpacing?: number;
  /** @default a client with the default cache and settings */
  http?: Pick<Http, 'request'>;
}

/** The options of one call. */
export interface SoapCallOptions {
  /** In milliseconds. */
  timeout?: number;
  signal?: AbortSignal;
  headers?: Record<string, string>;
  /** For Basic authentication. */
  auth?: { username: string; password: string };
}

/** A response, in the shape that the `soap` package reads. */
interface Reply {
  status: number;
  statusText: string;
  headers: Record<string, string | string[]>;
  config: { headers: Record<string, string> };
  data: string;
  fromCache: boolean;
}

/** Options of the `soap` package that only its own connection could honour, each with the remedy. */
const UNSUPPORTED_OPTIONS = {
  ntlm: 'Use Basic, Digest or WS-Security.',
  httpsAgent: 'Give the `http` option a client with addCertificate() or caCerts.',
  proxy: 'Give the `http` option a client with that proxy.',
  attachments: 'Send the data in the message, as base64.',
  forceMTOM: 'Send the data in the message, as base64.',
};

/** Carries the `soap` package's requests through an `Http`. It fits that package's `httpClient` option. */
export class SoapTransport {
  readonly #options: SoapTransportOptions;

  readonly #onRedirect: ((from: string, to: string) => void) | undefined;

  /** `onRedirect` hears where a WSDL or a schema was really found. */
  constructor(options: SoapTransportOptions = {}, onRedirect?: (from: string, to: string) => void) {
    this.#options = options;
    this.#onRedirect = onRedirect;
  }

  /** `message` is null for a WSDL or a schema. The outcome goes to `callback`, and the promise is not for use. */
  request(
    url: string,
    message: string | null,
    callback: (error: unknown, reply?: Reply, body?: string) => void,
    headers: Record<string, string> = {},
    options: SoapCallOptions = {},
  ): Promise<never> {
    this.#send(url, message, { ...options, headers: { ...headers, ...options.headers } }).then(
      (reply) => callback(null, reply, reply.data),
      callback,
    );
    return new Promise(() => {});
  }

  async #send(url: string, message: string | null, options: SoapCallOptions): Promise<Reply> {
    refuseUnsupported(options);
    const { auth, signal, timeout } = options;
    const login = auth && Buffer.from(`${auth.username}:${auth.password}`).toString('base64');
    const headers = { ...options.headers, ...(login && { Authorization: `Basic ${login}` }) };
    const { http = defaultHttp(), maxAge } = this.#options;
    const how =
      message === null ? { aggressive: true, maxAge, keepIf: isWsdlOrSchema } : this.#callOptions(message);
    // To the package, a timeout of 0 means none of its own.
    const response = await http.request(url, { ...how, headers, signal, timeoutMs: timeout || undefined });
    if (message === null && response.previous) this.#onRedirect?.(url, response.url);
    return toReply(response, headers);
  }

  #callOptions(message: string): RequestOptions {
    const { cacheRequests = true, maxAge, minimumSpacing } = this.#options;
    const call = { method: 'POST', body: message, minimumSpacing, followAllRedirects: true };
    const isKept = cacheRequests && !isOneTimeMessage(message);
    return isKept
      ? { ...call, aggressive: true, cachePost: true, maxAge }
      : { ...call, cacheMode: 'no-store' };
  }
}

type Spaced = { minimumSpacing: number };

/** Spaces calls out, and keeps no replies. */
export class ThrottledTransport extends SoapTransport {
  constructor(options: Pick<SoapTransportOptions, 'http'> & Spaced) {
    super({ ...options, cacheRequests: false });
  }
}

/** Keeps replies, and adds no wait. */
export class CachedTransport extends SoapTransport {
  constructor(options: Pick<SoapTransportOptions, 'http' | 'maxAge'> = {}) {
    super({ ...options, cacheRequests: true, minimumSpacing: 0 });
  }
}

/** Keeps replies, and spaces out the calls that the cache cannot answer. */
export class CachedThrottledTransport extends SoapTransport {
  constructor(options: Pick<SoapTransportOptions, 'http' | 'maxAge'> & Spaced) {
    super({ ...options, cacheRequests: true });
  }
}

function isWsdlOrSchema(page: Page): boolean {
  return /<(?:[\w.-]{1,50}:)?(?:definitions|schema)[\s>]/.test(page.text());
}

function refuseUnsupported(options: SoapCallOptions): void {
  for (const [name, remedy] of Object.entries(UNSUPPORTED_OPTIONS)) {
    if (Reflect.get(options, name))
      throw new CachescopeError('INVALID_INPUT', `SOAP calls do not support "${name}". ${remedy}`);
  }
}

/** A fault is passed on whatever its status, since the `soap` package turns it into a telling error. */
async function toReply(response: HttpResponse, sent: Record<string, string>): Promise<Reply> {
  const { status, reason, body, fromCache } = response;
  if (!response.ok && !isSoapFault(body, firstHeader(response.rawHeaders, 'content-type'))) {
    throw new HttpStatusError(response);
  }
  const { HttpClient } = await import('soap');
  // The package's own client cuts the envelope out of whatever surrounds it.
  const data: string = Reflect.apply(HttpClient.prototype.handleResponse, undefined, [
    undefined,
    undefined,
    response.text(),
  ]);
  return {
    status,
    statusText: reason,
    headers: headersOf(response),
    config: { headers: sent },
    data,
    fromCache,
  };
}

/** As the package's own client gives them: Set-Cookie as a list, and no coding for a body that has been decoded. */
function headersOf({ rawHeaders }: HttpResponse): Reply['headers'] {
  const lines =
    contentCodings(rawHeaders).length > 0 ? withoutHeaders(rawHeaders, ['content-encoding']) : rawHeaders;
  const cookies = headerValues(lines, 'set-cookie');
  return { ...Object.fromEntries(toWebHeaders(lines)), ...(cookies.length > 0 && { 'set-cookie': cookies }) };
}
