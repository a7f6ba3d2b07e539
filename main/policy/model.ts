import type { HeaderList } from '../../shared/headers.ts';
import type { CacheMode } from '../../shared/reasons.ts';

/** Whose rules apply: one user's cache, or a cache that serves many (RFC 9111 §1). */
export type Scope = 'private' | 'shared';

/** What a request allows beyond the HTTP rules. */
export interface ForcedCaching {
  /** Keep responses for this long, whatever their headers say. */
  maxAgeMs?: number;
  /** The same, for a time that depends on the response. */
  heuristic?: (response: StoredResponse) => number | undefined;
  /** Keep the reply to this POST. */
  post?: boolean;
  /** Keep a 301 or 302 that gives no lifetime for this long. */
  redirectsMs?: number;
  onlyRedirects?: boolean;
  /** The request belongs to a session, in which a redirect may mean no more than "not yet logged in". */
  session?: { target: string | undefined };
}

/** Marks an entry that is kept for a set time, whatever its headers say. */
export interface ForcedLifetime {
  kind: 'aggressive' | 'post' | 'redirect' | 'computed';
  maxAgeMs: number;
}

/** Starts the identity of a response whose server's certificate was not checked. */
export const UNVERIFIED = 'unverified ';

export interface CacheRequest {
  method: string;
  url: string;
  /** Secret values are replaced by their fingerprints before the policy sees them. */
  headers: HeaderList;
  /** A fingerprint of the request's credentials, or `null` if it has none. */
  identity: string | null;
  /** The fingerprint of credentials that the request would send if it were challenged. */
  heldIdentity?: string;
  /** The name and a fingerprint of each cookie. */
  cookies?: HeaderList;
  ignoreEtag?: boolean;
  forced?: ForcedCaching;
  offline?: boolean;
  mode: CacheMode;
  scope: Scope;
}

/** A response with what the cache must remember of the request that brought it. */
export interface StoredResponse {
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
  /** Set where the cache itself chose the expiry at `atMs`. Another override is the user's. */
  expiredBy?: { cause: 'if-match-refused' | 'outdated'; atMs: number };
  forced?: ForcedLifetime;
  /** The body of a kept POST, in base64. */
  requestBody?: string;
  /** The name and a fingerprint of each cookie that its request had, to tell later which one has changed. */
  cookies?: HeaderList;
  /** Whether a user has written it, in place of what the origin sent. */
  isEdited?: boolean;
}
