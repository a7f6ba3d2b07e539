import { stringify } from 'node:querystring';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Dispatcher } from 'undici';
import { CachescopeError } from '../../../shared/errors.ts';
import {
  firstHeader,
  getHeader,
  type Header,
  type HeaderList,
  headerValues,
} from '../../../shared/headers.ts';
import { resolveReference } from '../../../shared/urls.ts';
import type { HttpClient } from '../http-client.ts';
import { staysOnHost } from '../redirects.ts';
import type { RequestOptions } from '../request.ts';
import type { Dispatched } from './handler-adapter.ts';
import { HandlerAdapter } from './handler-adapter.ts';

/** What the drop-ins need of a client. */
export type StreamingClient = Pick<HttpClient, 'stream'>;

export interface Target {
  stream(url: string, options: DispatchedOptions): Promise<Dispatched>;
}

/** undici's `dispatch`, answered by `target`. */
export function dispatchTo(target: Target): Dispatcher['dispatch'] {
  const redirects = new PendingRedirects();
  return (options, handler) => {
    void new HandlerAdapter(handler).run(async (signal) => {
      const url = toUrl(options);
      const redirected = redirects.take(url);
      const response = await target.stream(url, { ...(await toRequestOptions(options)), signal, redirected });
      redirects.note(response, redirected);
      return response;
    });
    return true;
  };
}

const MAX_PENDING_REDIRECTS = 10_000;

/** The caller follows redirects itself, and its next hop looks like any request. This tells it apart. */
class PendingRedirects {
  /** How many redirects lead to each origin from another host. */
  readonly #counts = new Map<string, number>();

  note({ status, url, rawHeaders }: Dispatched, wasRedirected: boolean): void {
    if (status < 300 || status >= 400) return;
    // Clients differ in how they read a Location, and a server must not slip through by that.
    const locations = [...headerValues(rawHeaders, 'location'), getHeader(rawHeaders, 'location')];
    const targets = locations.flatMap((location) =>
      location === undefined
        ? []
        : [resolveReference(location, url) ?? [], URL.parse(location, url) ?? []].flat(),
    );
    const foreign = targets.filter((to) => wasRedirected || !staysOnHost(new URL(url), to));
    for (const origin of new Set(foreign.map((to) => to.origin)))
      this.#counts.set(origin, (this.#counts.get(origin) ?? 0) + 1);
    for (const oldest of this.#counts.keys()) {
      if (this.#counts.size <= MAX_PENDING_REDIRECTS) break;
      this.#counts.delete(oldest);
    }
  }

  take(url: string): boolean {
    if (this.#counts.size === 0) return false;
    const { origin } = new URL(url);
    const count = this.#counts.get(origin) ?? 0;
    if (count > 1) this.#counts.set(origin, count - 1);
    else this.#counts.delete(origin);
    return count > 0;
  }
}

/** fetch makes a stream of every body. A short one is gathered, so that it can be sent again after a 401. */
const MAX_GATHERED_BYTES = 1024 * 1024;

export interface DispatchedOptions extends RequestOptions {
  headers: Iterable<readonly string[]>;
}

function toUrl({ origin, path, query }: Dispatcher.DispatchOptions): string {
  if (origin === undefined || !path.startsWith('/')) {
    throw new CachescopeError('INVALID_URL', 'A request needs an origin, and a path that starts with "/".');
  }
  const search = stringify(query);
  return `${new URL(origin).origin}${path}${search && `?${search}`}`;
}

/** The caller follows redirects, decodes bodies, chooses headers and sees failures, as it would with any dispatcher. */
async function toRequestOptions(options: Dispatcher.DispatchOptions): Promise<DispatchedOptions> {
  const headers = toHeaderLines(options.headers ?? []);
  const timeoutMs = Math.max(options.headersTimeout ?? 0, options.bodyTimeout ?? 0);
  return {
    method: options.method,
    headers,
    body: await toBody(options.body ?? undefined, Number(firstHeader(headers, 'content-length'))),
    ...(timeoutMs > 0 && { timeoutMs }),
    followRedirects: false,
    optimisticConcurrencyMethods: [],
    forceExceptionToStatusCode: false,
    decompress: false,
    defaultHeaders: false,
  };
}

/** undici takes a record, pairs, or an array of names and values in turn. */
function toHeaderLines(headers: NonNullable<Dispatcher.DispatchOptions['headers']>): HeaderList {
  const items: unknown[] = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  const pairs = items.every(Array.isArray)
    ? items
    : items.flatMap((name, index) => (index % 2 === 0 ? [[name, items[index + 1]]] : []));
  return pairs.flatMap(([name, values = []]) =>
    [values].flat().map((value): Header => [String(name), String(value ?? '')]),
  );
}

async function toBody(body: unknown, declaredBytes: number): Promise<RequestOptions['body']> {
  if (body === undefined || typeof body === 'string' || body instanceof Blob) return body;
  if (body instanceof ArrayBuffer) return Buffer.from(body);
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  if (!isIterable(body)) {
    throw new CachescopeError(
      'INVALID_INPUT',
      'A body must be text, bytes, a form, a stream or an iterable.',
    );
  }
  if (isForm(body)) return toPlatformForm(body);
  const stream = body instanceof Readable ? body : Readable.from(body, { objectMode: false });
  return declaredBytes <= MAX_GATHERED_BYTES ? buffer(stream) : stream;
}

function isIterable(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  return Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value);
}

/** By its tag, since the undici package has a FormData class of its own. */
function isForm(value: object): value is FormData {
  return Symbol.toStringTag in value && value[Symbol.toStringTag] === 'FormData';
}

function toPlatformForm(fields: FormData): FormData {
  const form = new FormData();
  for (const [name, value] of fields) form.append(name, value);
  return form;
}
