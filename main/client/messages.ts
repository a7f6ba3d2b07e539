import type { Dispatcher } from 'undici';
import type { CachescopeError } from '../../shared/errors.ts';
import type { HeaderList } from '../../shared/headers.ts';
import type { CacheMode, CacheStatus, Reason } from '../../shared/reasons.ts';
import type { Body, Entry, Lookup } from '../store/store.ts';
import type { Awaitable } from '../store/throttle-log.ts';

// The request and the responses that pass between the stages of the pipeline.

/** A stage of the pipeline, as the stage before it sees it. */
export type Send<Response> = (request: PipelineRequest) => Promise<Response>;

/** A request with everything checked and filled in. Each group of fields is read by the stage of that name. */
export interface PipelineRequest {
  method: string;
  url: URL;
  headers: HeaderList;
  body: Body | undefined;
  signal: AbortSignal | undefined;
  /** What the caller should know about how the request went. Every hop adds to the one list. */
  notes: readonly string[];
  note(text: string): void;

  redirects: {
    follow: boolean;
    followAll: boolean;
    max: number;
    statuses: readonly number[];
    forwardSecrets: boolean;
    /** Called with each response, redirects included, once its headers are there. */
    onHop: ((response: PipelineResponse) => void) | undefined;
  };
  auth: {
    /** Whether a redirect has left the host that the caller asked for. */
    isRedirected: boolean;
    cookieJar: CookieJar | undefined;
  };
  cache: RequestCaching & {
    mode: CacheMode;
    ignoreEtag: boolean;
    optimisticConcurrencyMethods: readonly string[];
    /** Whether it repeats the request of a stored entry. */
    isReplay?: boolean;
    /** The Cookie header that the cache goes by, where that is not the one that is sent. */
    cookie?: string;
    /** Stands for the credentials that answer challenges, which were either sent or only held ready. */
    login?: { secret: string; isSent: boolean };
  };
  network: {
    timeoutMs: number;
    deadlineMs: number;
    /** How much of the deadline has gone on earlier tries, or on waiting for an identical request. */
    spentMs: number;
    /** Whether a large upload may ask with `Expect` first. */
    mayExpect: boolean;
    retries: number;
    minimumSpacing: number;
    dispatcher: Pick<Dispatcher, 'dispatch'> | undefined;
    /** Called with each 1xx response. None is ever stored. */
    onInterim: ((status: number, statusText: string, headers: HeaderList) => void) | undefined;
  };
}

export function withTimeSpent(request: PipelineRequest, spentMs: number): PipelineRequest {
  return { ...request, network: { ...request.network, spentMs } };
}

/** What one request does beyond the HTTP rules. */
export interface RequestCaching {
  /** Keep successes and redirects whatever their headers say, and use a copy of any age if the network fails. */
  aggressive?: boolean;
  /** Like `aggressive`, for this many seconds. */
  maxAge?: number | Heuristic;
  /** Keep the 200 reply to a POST, for the same body and action. Of SOAP replies, only a sound envelope is kept. */
  cachePost?: boolean;
  offline?: boolean;
  rememberRedirects?: boolean;
  /** Use the cache for redirects, and for nothing else. */
  onlyRedirects?: boolean;
  /** Use the cache only for URLs that start with this. */
  onlyUnder?: string;
  /** Keep pages for this name, whatever the cookies. */
  identity?: string;
  /** Cookies that make no difference to the response. `_ga*` stands for all that start so. */
  ignoreCookies?: readonly string[];
  /** Is shown each successful response. One for which it gives `false` is not stored, nor served from the cache. */
  keepIf?: (page: Page) => Awaitable<boolean>;
}

export interface Page {
  url: string;
  status: number;
  headers: Headers;
  /** The bytes, decompressed. */
  body: Buffer;
  text(): string;
}

/** How many seconds to keep a response, whatever its headers say. `undefined` leaves it to the HTTP rules. */
export type Heuristic = (response: {
  url: string;
  status: number;
  headers: Headers;
  nowMs: number;
}) => number | undefined;

/** The part of tough-cookie's CookieJar that the pipeline uses. */
export interface CookieJar {
  getCookieString(url: string): Promise<string>;
  setCookie(cookie: string, url: string, options: { ignoreError: true }): Promise<unknown>;
}

export interface ResponseHead {
  status: number;
  statusText: string;
  httpVersion: string;
  headers: HeaderList;
}

/** A response as the origin sent it: ordered headers, and a body that is still content-encoded. */
export interface NetworkResponse extends ResponseHead {
  body: Body;
  /** Whether the body may not be all that the server meant. It is known once the body has been read. */
  isDoubtful?: () => boolean;
}

/** What the cache did. `storage` and `entry` are final only once the body has been read. */
export interface CacheOutcome {
  status: CacheStatus;
  reason: Reason;
  /** Why the origin's response was stored or not, if there was one. */
  storage?: Reason;
  /** The entry that answered, or that was stored. */
  entry?: Entry;
  /** Why the origin was asked, where the answer came from the cache all the same. */
  forwarded?: Reason;
  /** For a miss, what was looked for. */
  lookup?: Lookup;
  /** Set while the body is being stored. */
  settled?: Promise<void>;
}

export interface ResponseWithOutcome extends NetworkResponse {
  outcome: CacheOutcome;
}

/** What leaves the pipeline: the last response, with the redirects that led to it. */
export interface PipelineResponse extends ResponseWithOutcome {
  method: string;
  url: string;
  /** The time until the headers were there. */
  ms: number;
  notes: readonly string[];
  note(text: string): void;
  /** The failure that this response stands for, under `forceExceptionToStatusCode`. */
  error?: CachescopeError;
  /** The redirect that led here, without its body. */
  previous: PipelineResponse | undefined;
}
