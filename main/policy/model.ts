import type { HeaderList } from '../../shared/headers.ts';
import type { CacheMode } from '../../shared/reasons.ts';

/** Whose rules apply: one user's cache, or a cache that serves many (RFC 9111 §1). */
export type Scope = 'private' | 'shared';

export interface CacheRequest {
  method: string;
  url: string;
  /** Secret values are replaced by their fingerprints before the policy sees them. */
  headers: HeaderList;
  /** A fingerprint of the request's credentials, or `null` if it has none. */
  identity: string | null;
  /** The fingerprint of credentials that the request would send if it were challenged. */
  heldIdentity?: string;
  ignoreEtag?: boolean;
  mode: CacheMode;
  scope: Scope;
}

/** A response with what the cache must remember of the request that brought it. */
export interface CachedResponse {
  method: string;
  url: string;
  requestHeaders: HeaderList;
  identity: string | null;
  /** The rules under which it was stored. */
  scope: Scope;
  status: number;
  statusText: string;
  httpVersion: string;
  headers: HeaderList;
  requestTimeMs: number;
  responseTimeMs: number;
  /** An expiry set by the user, which overrules the headers until the origin is next asked. */
  expiryOverrideMs: number | null;
}
