import { buffer } from 'node:stream/consumers';
import { CachescopeError } from '../../shared/errors.ts';
import { plural } from '../../shared/format.ts';
import { toWebHeaders } from '../../shared/headers.ts';
import { EMPTY_BODY, toStream } from '../client/body.ts';
import { HttpClient } from '../client/http-client.ts';
import type { NetworkResponse, Send } from '../client/messages.ts';
import type { MockReply } from '../client/mock-response.ts';
import { toNetworkResponse } from '../client/mock-response.ts';
import type { OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import { CLIENT_NAMES } from '../client/options.ts';
import type { ClientOptions } from '../client/pipeline.ts';
import { ResponseFolder } from './response-folder.ts';

/** A request as it would have gone out, with the headers that the client adds. */
export interface RecordedRequest {
  method: string;
  url: string;
  headers: Headers;
  /** Empty if there was none. */
  body: Buffer;
}

/** A reply, or a function that makes one for each request. */
export type MockAnswer = MockReply | MockHandler;
type MockHandler = (request: RecordedRequest) => MockReply | Promise<MockReply>;

async function replyOf(handler: MockHandler, request: RecordedRequest): Promise<MockReply> {
  const reply = await handler(request);
  if (reply !== undefined && reply !== null) return reply;
  throw new CachescopeError(
    'INVALID_INPUT',
    `The mock's function gave no reply to ${request.method} ${request.url}. Return one.`,
  );
}

const DOUBLE_OPTIONS: OptionsSpec = {
  owner: 'A test double',
  example: "new HttpMock({ status: 404, file: 'body.json' }, { cache })",
  names: CLIENT_NAMES,
  elsewhere: { owner: 'the reply, which comes first', names: { status: true, headers: true, body: true } },
};

/** The real client, with the chosen answer in place of the network. */
export abstract class RecordingHttp extends HttpClient {
  /** Oldest first. A request that a cache answered is not among them. */
  readonly requests: RecordedRequest[];

  protected constructor(choose: (request: RecordedRequest) => MockAnswer, given?: ClientOptions) {
    const options = checkedOptions(given, DOUBLE_OPTIONS);
    const requests: RecordedRequest[] = [];
    const transmit: Send<NetworkResponse> = async ({ method, url, headers, body }) => {
      const request = {
        method,
        url: url.href,
        headers: toWebHeaders(headers),
        body: await buffer(toStream(body ?? EMPTY_BODY)),
      };
      requests.push(request);
      const answer = choose(request);
      return toNetworkResponse(typeof answer === 'function' ? await replyOf(answer, request) : answer);
    };
    super({ followRedirects: false, retries: 1, ...options, transmit });
    this.requests = requests;
  }
}

export type MockRoute = readonly [pattern: UrlPattern, reply: MockAnswer];

/** Gives one reply to every request, or the reply of the first pattern that matches. */
export class HttpMock extends RecordingHttp {
  readonly #added: MockRoute[];

  constructor(replies: MockAnswer | readonly MockRoute[] = {}, options?: ClientOptions) {
    const added: MockRoute[] = [];
    super(
      (request) =>
        isRoutes(replies) ? route([...added, ...replies], request) : route(added, request, replies),
      options,
    );
    this.#added = added;
  }

  /** Answers the requests that match `pattern` from now on, ahead of all earlier routes. */
  addRoute(pattern: UrlPattern, reply: MockAnswer): this {
    this.#added.unshift([pattern, reply]);
    return this;
  }
}

function isRoutes(replies: MockAnswer | readonly MockRoute[]): replies is readonly MockRoute[] {
  return Array.isArray(replies);
}

function route(
  routes: readonly MockRoute[],
  { method, url }: RecordedRequest,
  otherwise?: MockAnswer,
): MockAnswer {
  const found = routes.find(([pattern]) => matches(pattern, method, url))?.[1] ?? otherwise;
  if (found !== undefined) return found;
  const patterns = routes.map(([pattern]) => pattern).join(', ') || 'none';
  throw new CachescopeError(
    'NOT_FOUND',
    `HttpMock has no response for ${method} ${url}. Add a pattern for it; so far it has: ${patterns}.`,
  );
}

/** Gives its replies in order, whatever is asked. */
export class HttpMockSequence extends RecordingHttp {
  readonly #waiting: MockAnswer[];

  constructor(replies: Iterable<MockAnswer>, options?: ClientOptions) {
    const waiting = [...replies];
    const had = plural(waiting.length, 'response');
    super(({ method, url }) => {
      const reply = waiting.shift();
      if (reply !== undefined) return reply;
      throw new CachescopeError(
        'NOT_FOUND',
        `HttpMockSequence ran out: it had ${had}, and none is left for ${method} ${url}. Add one if that request is expected.`,
      );
    }, options);
    this.#waiting = waiting;
  }

  /** How many replies have not been asked for. */
  get remaining(): number {
    return this.#waiting.length;
  }
}

/** Answers from a folder of response files, picked by the URL's path alone. */
export class FileHttp extends RecordingHttp {
  constructor(dir: string | URL, options?: ClientOptions) {
    const folder = new ResponseFolder(dir);
    super(({ url }) => folder.next(new URL(url).pathname) ?? { status: 404 }, options);
  }
}

/**
 * A whole URL or a path, where `*` stands for any text, with a method before it if that matters. The
 * query counts only if the pattern has one. A regular expression is tried on the whole URL.
 */
export type UrlPattern = string | RegExp;

function matches(pattern: UrlPattern, method: string, href: string): boolean {
  // Unlike `test`, `search` keeps no state in a global expression.
  if (pattern instanceof RegExp) return href.search(pattern) >= 0;
  const [, wantedMethod = method, glob = ''] = /^(?:([A-Za-z-]+) +)?(.*)$/s.exec(pattern) ?? [];
  const { origin, pathname, search } = new URL(href);
  const subject = (glob.startsWith('/') ? '' : origin) + pathname + (glob.includes('?') ? search : '');
  return (
    wantedMethod.toUpperCase() === method &&
    [glob, normalized(glob, origin)].some((spelling) => globToRegExp(spelling).test(subject))
  );
}

/** Spelled as a request's URL is: percent-encoded, with a lower-case host and no default port. */
function normalized(glob: string, origin: string): string {
  if (glob.startsWith('/')) return new URL(origin + glob).href.slice(origin.length);
  return URL.canParse(glob) ? new URL(glob).href : glob;
}

function globToRegExp(glob: string): RegExp {
  const literals = glob.split('*').map((text) => text.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('.*')}$`);
}
