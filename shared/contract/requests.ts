import type { Failure } from '../errors.ts';
import type { HeaderList } from '../headers.ts';
import type { CacheReason, CacheStatus } from '../reasons.ts';
import type { BodyInfo, ResponseDiff } from './bodies.ts';

/** One response on the way to the final one. Secret header values are masked. */
export interface Hop {
  method: string;
  url: string;
  status: number;
  statusText: string;
  headers: HeaderList;
  cache: CacheStatus;
  /** Why the cache answered, or why it asked the origin. */
  reason: CacheReason;
  /** Why the origin's response was stored or not. `null` when none came. */
  storage: CacheReason | null;
  /** What the client could not do, such as answer a challenge. */
  notes: string[];
  entryId: string | null;
  ms: number;
}

export interface RequestResult {
  /** First to last. After a failure, the hops up to it. */
  hops: Hop[];
  /** The start of the final body, if there is one. `text` is `null` for bytes that are not text. */
  body: { info: BodyInfo; text: string | null; truncated: boolean } | null;
  failure: Failure | null;
}

/** A header or a query parameter that stored requests to an origin had, and whose value the cache does not keep. */
export interface NeededSecret {
  origin: string;
  name: string;
  count: number;
}

export interface RefreshResult {
  id: string;
  url: string | null;
  /**
   * `unchanged`: a 304, or the same status and body. `gone`: the origin's new answer may not be
   * stored, so the entry was dropped. `failed`: a network or server error; the entry was kept.
   */
  outcome: 'unchanged' | 'changed' | 'gone' | 'failed';
  /** One sentence on what happened. */
  summary: string;
  /** Given when one entry alone was refreshed and the origin sent a full response. */
  diff: ResponseDiff | null;
}

export interface RefreshReport {
  counts: Record<RefreshResult['outcome'], number>;
  /** The first results, failures foremost. */
  results: RefreshResult[];
  /** Pass to `undo` to take the whole of it back. */
  undo: string | null;
}
