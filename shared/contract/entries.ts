import type { HeaderList } from '../headers.ts';
import type { CacheReason } from '../reasons.ts';
import type { BodyLanguage } from './bodies.ts';
import type { NearTwin } from './traffic.ts';

// Times are Unix milliseconds. `null` stands for what a cache's format does not record.

export type EntryState = 'fresh' | 'stale' | 'unknown';

export interface EntryRow {
  id: string;
  url: string | null;
  method: string | null;
  status: number | null;
  /** The whole header value. */
  contentType: string | null;
  /** Bytes of the body as stored, so before any decompression. */
  size: number | null;
  state: EntryState;
  storedAt: number | null;
  expiresAt: number | null;
  hits: number | null;
  /** The absolute target, if the entry is a redirect. */
  redirectsTo: string | null;
  /** Why the entry cannot be read, if it is damaged. */
  problem: string | null;
  /** Set if a user has written its response. */
  edited?: true;
  /** What tells it from the other entries of its URL, where there are any. */
  variant?: string;
  /** Such as `left-pad@1.3.0`, for a file of a package. */
  package?: string;
}

/** A host, a path or a package, with all entries under it. */
export interface Branch extends Share {
  /** Pass it to `branches` for what is within. `null` if that is nothing more. */
  within: string | null;
  /** The share of its bytes that is fresh, if the cache knows. In a large cache, that of a host is an estimate. */
  freshShare: number | null;
  /** Of its largest entry, or of most of a host. */
  mediaType: string;
}

export interface Branches {
  /** The largest first. */
  branches: Branch[];
  /** All that is too small or too nameless for a branch of its own. */
  rest: { count: number; bytes: number };
}

/** A stored request, to send again. Its secrets are left empty. */
export interface RequestAsSent {
  method: string;
  url: string;
  headers: HeaderList;
  /** `null` if it had one that cannot be given as text. */
  body: string | null | undefined;
}

export interface EntryPage {
  rows: EntryRow[];
  /** How many entries match, on all pages. */
  total: number;
}

/** One of the responses that an entry has held. */
export interface EntryVersion {
  version: number;
  current: boolean;
  storedAt: number;
  status: number;
  size: number;
  edited: boolean;
}

/** One line of the sum that gives an entry's age or lifetime. */
export interface Term {
  label: string;
  ms: number;
}

export interface Explanation {
  state: EntryState;
  /** `Stale for 4 min.` */
  verdict: string;
  /** `max-age=60 ran out.` */
  because: string;
  /** What the policy decides for a request like the one that stored the entry. */
  next: { action: 'serve' | 'revalidate' | 'fetch'; text: string; reason: CacheReason } | null;
  /** The `terms` add up to `age`. The entry is fresh while `age` is under `lifetime`. */
  arithmetic: { terms: Term[]; age: Term; lifetime: Term } | null;
  timeline: {
    /** When the response had age zero. */
    generatedAt: number;
    storedAt: number;
    expiresAt: number;
    /** Until when a stale copy may still be used, and by which directive. */
    grace: { label: string; until: number }[];
    now: number;
  } | null;
  /** When the tool that wrote the entry will stop using it, where it stores that. `null` is never. */
  toolExpiry?: { at: number | null; tool: string };
  advice: { level: 'note' | 'warning'; text: string }[];
}

export interface Variant {
  row: EntryRow;
  /** What a request must send to get this variant. A `null` value means that the header is absent. */
  selectedBy: { name: string; value: string | null }[];
}

/** The body of a POST whose reply was kept. */
export interface StoredPost {
  /** Set for a SOAP call. */
  operation: string | null;
  /** `null` if the body is not text. */
  language: BodyLanguage | null;
  /** Pretty-printed, and masked like the headers. */
  text: string;
  size: number;
  /** Whether `text` is only the start. */
  isCut: boolean;
}

export interface EntryDetail {
  row: EntryRow;
  statusText: string;
  httpVersion: string | null;
  /** In received order. Secret values are masked unless the call asked to reveal them. */
  headers: HeaderList;
  requestHeaders: HeaderList;
  post: StoredPost | null;
  /** Where the body is not simply what the origin sent, a sentence that says so. */
  caveat?: string;
  hasSecrets: boolean;
  isPinned: boolean;
  explanation: Explanation;
  /** An earlier entry that its request only just missed. */
  twin: NearTwin | null;
  /** Every entry for this URL, this one included. */
  variants: Variant[];
  request: RequestAsSent | null;
  /** A command that repeats the request, for the shell that the call named. */
  curl: string | null;
}

export interface RedirectHop {
  id: string;
  from: string | null;
  to: string;
  status: number | null;
  state: EntryState;
  storedAt: number | null;
  expiresAt: number | null;
}

export interface RedirectChain {
  hops: RedirectHop[];
  /** The last hop leads back to an earlier one. */
  loop: boolean;
  /** The stored response that the chain ends at. */
  destination: EntryRow | null;
}

/** A group of entries, with the filter that lists them. */
export interface Share {
  label: string;
  filter: string;
  count: number;
  bytes: number;
}

export interface Overview {
  count: number;
  bytes: number;
  /** The cache's size on disk. */
  diskBytes: number | null;
  /** The largest by bytes, in that order. */
  hosts: Share[];
  types: Share[];
  states: Record<EntryState, number>;
  /** Requests since the cache was made or nuked. `bytesSaved` counts bodies that were not downloaded again. */
  usage: { hits: number; revalidations: number; misses: number; bytesSaved: number } | null;
}
