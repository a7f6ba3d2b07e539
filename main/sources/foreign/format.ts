import type { HeaderList } from '../../../shared/headers.ts';
import type { Body } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';

/** One entry of another tool's cache, without its body. What the format does not record is left out, never guessed. */
export interface ForeignRecord {
  /** Names the entry within its cache, the same on every reading, with all that `body` and `remove` need to find it. */
  ref: string;
  url?: string;
  /** The hash that stands for the URL, where the format keeps one. See `hashesOf`. */
  urlHash?: string;
  method?: string;
  requestHeaders?: HeaderList;
  status?: number;
  statusText?: string;
  httpVersion?: string;
  /** As the tool stored them, without its own annotations. */
  headers?: HeaderList;
  /**
   * `received`: the bytes still have their Content-Encoding. `decoded`: the tool has removed it, whatever the
   * headers say. `utf-8`: it has also converted the text from its charset. `absent`: no body was kept.
   */
  bodyForm: 'received' | 'decoded' | 'utf-8' | 'absent';
  /** Bytes of the body as stored. */
  size?: number;
  /** Names the file of the body, where several entries may have the same one. */
  content?: string;
  /** The body of its request, in base64. */
  requestBody?: string;
  package?: { name: string; version?: string };
  /** What a user should know before relying on the entry, as a sentence. */
  caveat?: string;
  /** Unix milliseconds. */
  requestedAt?: number;
  storedAt?: number;
  /** When the tool itself will stop using the entry, where it stores that. */
  toolExpiry?: number | 'never';
  /** Whether the tool goes by that alone, whatever the headers say. */
  toolDecides?: boolean;
  /** The absolute target, where the format knows it better than a Location header does. */
  redirectsTo?: string;
  /** A redirect that is no stored response: it shows among the redirects, and not among the entries. */
  isOnlyRedirect?: boolean;
  /** Why the entry cannot be read, as a sentence. */
  problem?: string;
}

/** An open cache of another tool. Only `remove`, `nuke` and `expire` may change anything on disk. */
export interface ForeignCache {
  /** Every entry, one at a time. A damaged one is a record with a `problem`. The caller yields to other work between them. */
  records(): Iterable<ForeignRecord> | AsyncIterable<ForeignRecord>;
  /** The body in the record's `bodyForm`. A large one should be a stream. */
  body(record: ForeignRecord): Awaitable<Body>;
  /** Every `urlHash` that `url` could have. */
  hashesOf?(url: string): string[];
  remove?(records: readonly ForeignRecord[]): Awaitable<void>;
  /** Follows the last batch of a removal, for work that is too slow to repeat with each. */
  afterRemoval?(): Awaitable<void>;
  /** Removes what is left of the cache's own files once every record has been removed, such as orphaned bodies. */
  sweep?(): Awaitable<void>;
  /** Sets the tool's own expiry. */
  expire?(records: readonly ForeignRecord[], atMs: number): Awaitable<void>;
  close?(): void;
}

export interface Format {
  /** As users know it, such as `npm (cacache)`. */
  name: string;
  /** Why entries cannot be deleted or expired, where `ForeignCache` lacks the method. */
  unable: { delete?: string; expire?: string };
  /**
   * Whether this very file or folder is such a cache, by a quick look that changes nothing. It may throw
   * NOT_A_CACHE to name a relative of the format that is not supported.
   */
  recognises(path: string, kind: 'file' | 'folder'): boolean;
  open(path: string): ForeignCache;
}
