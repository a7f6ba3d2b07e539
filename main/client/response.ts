import type { CachescopeError } from '../../shared/errors.ts';
import type { HeaderList } from '../../shared/headers.ts';
import type { CacheStatus, Reason } from '../../shared/reasons.ts';
import type { Body, Entry } from '../store/store.ts';
import type { PipelineRequest } from './request.ts';

/** A response as the origin sent it: ordered headers, and a body that is still content-encoded. */
export interface WireResponse {
  status: number;
  statusText: string;
  httpVersion: string;
  headers: HeaderList;
  body: Body;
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
  /** Set while the body is being stored. */
  settled?: Promise<void>;
}

export interface CacheResponse extends WireResponse {
  outcome: CacheOutcome;
}

export interface PipelineResponse extends CacheResponse {
  method: string;
  url: string;
  /** The time until the headers were there. */
  ms: number;
  notes: readonly string[];
  /** The failure that this response stands for, under `forceExceptionToStatusCode`. */
  error?: CachescopeError;
  /** The redirect that led here, without its body. */
  previous: PipelineResponse | undefined;
}

/** A stage of the pipeline, as the stage before it sees it. */
export type Send<Response> = (request: PipelineRequest) => Promise<Response>;
