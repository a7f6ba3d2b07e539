import type { HeaderList } from '../headers.ts';
import type { Reason } from '../reasons.ts';

/** The log keeps this many of the latest requests. */
export const TRAFFIC_LIMIT = 5000;

/** The ways in which a request reaches the cache. */
export const VIAS = ['proxy', 'window', 'cli', 'library'] as const;
export type Via = (typeof VIAS)[number];

/** `not stored` is a miss that left nothing for the next request. */
export const TRAFFIC_RESULTS = [
  'hit',
  'revalidated',
  'stale',
  'miss',
  'not stored',
  'bypass',
  'tunnel',
  'failed',
] as const;
export type TrafficResult = (typeof TRAFFIC_RESULTS)[number];

/** One request, and what the cache did with it. */
export interface TrafficRecord {
  /** When the request began. */
  atMs: number;
  via: Via;
  method: string;
  /** For CONNECT, `host:port`. The log masks secret query values as it saves them. */
  url: string;
  /** Missing if there was no response. */
  status?: number;
  result: TrafficResult;
  reason: Reason;
  /** Why the origin was asked, for a revalidated or stale answer. */
  forwarded?: Reason;
  /** Why the origin's response was stored or not. */
  storage?: Reason;
  /** The time until the headers were there. */
  ms: number;
  entryId?: string;
  /** Of the body, still content-encoded, where that is known. */
  bytes?: number;
  /** For an answer from the cache, how long the origin once took. */
  savedMs?: number;
  /** The id of the `cachescope run` that it belongs to. */
  run?: string;
  /** Set if it came from a client that does not follow the user's rules. */
  ignoresRules?: true;
}

/** A request's headers and those of its response. */
export interface ExchangedHeaders {
  request: HeaderList;
  response: HeaderList;
}

/** One way in which a request differs from a near twin whose response is stored. */
export interface Difference {
  kind: 'parameter' | 'order' | 'cookie' | 'credential' | 'vary' | 'body' | 'kept';
  /** The parameters, cookies, headers or fields that differ. */
  names: string[];
  /** The same for all requests that miss for this cause. */
  cause: string;
  remedy: string;
  /** Where one value differs, and may be shown. */
  values?: { now: string; stored: string };
  /** What a rule would have to ignore, where that is the remedy. */
  ignore?: { ignoreParams?: string[]; ignoreCookies?: string[] };
}

/** The stored response that a miss came nearest to. */
export interface NearTwin {
  entryId: string;
  url: string;
  /** Empty if it seems to be another page, of which `text` still names the difference. */
  differences: Difference[];
  text: string;
}

export interface MissCause {
  count: number;
  cause: string;
  remedy: string | null;
}

export interface RunSummary {
  requests: number;
  /** Those whose body came from the cache. */
  hits: number;
  bytesSaved: number;
  savedMs: number;
  /** The most frequent first. */
  causes: MissCause[];
}

/** One `cachescope run`. */
export interface RunInfo {
  id: string;
  /** With its secrets masked. */
  command: string;
  startedAt: number;
  /** `null` while it runs, and if it was killed. */
  end: { at: number; exitCode: number } | null;
  summary: RunSummary;
}

/** The certificate authority in the home folder. */
export interface AuthorityInfo {
  /** Of its certificate. */
  path: string;
  fingerprint: string;
  expiresAt: number;
  /** Whether this call has made it. */
  isNew: boolean;
}

export interface TrafficRow extends TrafficRecord {
  /** Counts up in the order of logging, and is never reused. */
  id: number;
  /** The requests just before this one that came too fast to be logged. */
  skipped?: number;
  /** For a miss. It is looked for when the log is read. */
  twin?: NearTwin;
}

export interface TrafficPage {
  /** The newest first. */
  rows: TrafficRow[];
  /** Rows before this one have left the log. `null` if it is empty. */
  oldestId: number | null;
}

export const DEFAULT_PROXY_PORT = 8642;

/** The local caching proxy, while the inspector runs it. */
export interface LocalProxyInfo {
  url: string;
  port: number;
  /** The id of the cache that it uses. */
  cache: string;
  /** Set for a reverse proxy. */
  origin?: string;
  shared: boolean;
  /** How many connections programs have made to it. */
  connections: number;
  /** The path of the certificate that clients must trust, if it reads https. */
  certificate?: string;
}
