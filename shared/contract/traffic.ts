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
}

export interface TrafficRow extends TrafficRecord {
  /** Counts up in the order of logging, and is never reused. */
  id: number;
  /** The requests just before this one that came too fast to be logged. */
  skipped?: number;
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
}
