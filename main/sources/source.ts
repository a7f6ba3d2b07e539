import type {
  CacheInfo,
  Change,
  ChangeKind,
  Pulse,
  UndoableChange,
  Undone,
} from '../../shared/contract/caches.ts';
import type {
  Branches,
  EntryPage,
  EntryRow,
  EntryVersion,
  Overview,
  RedirectHop,
  Share,
} from '../../shared/contract/entries.ts';
import type { Compaction, Space } from '../../shared/contract/space.ts';
import type { ExchangedHeaders, RunInfo, TrafficPage } from '../../shared/contract/traffic.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { StoredResponse } from '../policy/model.ts';
import type { Job } from '../progress.ts';
import type { Amount, Query } from '../store/catalog/query.ts';
import type { EntryUse } from '../store/sqlite/cache-file.ts';
import type { Journal } from '../store/sqlite/changes.ts';
import type { LoggedRow } from '../store/sqlite/traffic.ts';
import type { Body, Entry, Store, StoreLimits } from '../store/store.ts';

export interface SourceEntry {
  row: EntryRow;
  /** Missing if the entry is damaged, as `row.problem` then says, or if its format lacks the URL, status or headers. */
  response: StoredResponse | undefined;
  /** The same for the policy, which needs no URL. */
  forPolicy: StoredResponse | undefined;
  /** The same as our own stores hold it. */
  stored?: Entry;
  /** What the format records. */
  known: Partial<
    Pick<
      StoredResponse,
      'status' | 'statusText' | 'httpVersion' | 'headers' | 'requestHeaders' | 'requestBody'
    >
  >;
  /** The content-codings that are still on the stored bytes. Some tools remove them and keep the header. */
  codings: string[];
  /** The type to read the body by, whose charset may differ from the header's. */
  contentType: string | undefined;
  hasBody: boolean;
  caveat?: string;
  toolExpiry?: number | 'never';
  /** Differs whenever the entry holds another response. */
  version: string;
  /** What only a file of our own records. The earlier responses are the oldest first. */
  past?(): { use: EntryUse | undefined; versions: SourceEntry[] };
  /** The body as stored, so still with its `codings`. */
  readBody(): Promise<Body>;
}

export interface SourceOptions {
  now(): number;
  /** The largest decoded body that is read into memory. */
  maxDecodedBytes: number;
  /** For what is stored in it. */
  limits?: () => StoreLimits;
}

/** For a source that has to be read into an index before it can be listed. */
export interface IndexingOptions extends SourceOptions {
  /** Answer from the rows read so far, as a window wants, and not only once all are there. */
  isProgressive: boolean;
}

export interface TrafficLog {
  /** The newest `limit` of the rows after `afterId`. */
  read(afterId: number, limit: number): TrafficPage & { rows: LoggedRow[] };
  headers(id: number): ExchangedHeaders | null;
  runs(): RunInfo[];
  clear(): void;
}

export interface Maintenance {
  space(): Space;
  /** Saves the limits that the store follows, so that they hold for other programs too. */
  saveLimits(): void;
  isPinned(id: string): boolean;
  /** Gives the number of entries that changed. */
  pin(filter: Filter, pinned: boolean, job: Job): Promise<number>;
  compact(): Promise<Compaction>;
}

/** The earlier responses of entries, and the changes that can be taken back. */
export interface Past {
  versions(id: string): EntryVersion[];
  version(id: string, version: number): SourceEntry | undefined;
  /** Without `version`, each entry gets the response that it had before. */
  restore(filter: Filter, version: number | undefined, job: Job): Promise<Change>;
  journal(kind: ChangeKind): Journal;
  lastChange(): UndoableChange | null;
  undo(token: string | undefined): Promise<Undone>;
}

/** A cache of any format, as every view and command sees it. Reading changes nothing in it. */
export interface CacheSource {
  readonly format: string;
  /** A method that needs one of these abilities is not called. */
  readonly unable: CacheInfo['unable'];
  readonly changes: CacheInfo['changes'];
  /** Where new responses go. Missing exactly if the source is unable to fetch. */
  readonly store: Store | undefined;
  /** Missing if the format keeps no log of requests. */
  readonly traffic?: TrafficLog;
  /** Missing if the format has no cap and no pins. */
  readonly maintenance?: Maintenance;

  /** Missing exactly if the source is unable to undo. */
  readonly past?: Past;
  allowChanges?(allow: boolean): void;
  pulse(): Promise<Pulse>;
  list(query: Query, job: Job): Promise<EntryPage>;
  listIds(query: Query, job: Job): Promise<string[]>;
  measure(filter: Filter, job: Job): Promise<Amount>;
  hosts(): Promise<Share[]>;
  branches(within: string | null): Promise<Branches>;
  overview(): Promise<Overview>;
  /** Every stored redirect, the newest first. */
  redirects(): Promise<RedirectHop[]>;
  entry(id: string): Promise<SourceEntry | undefined>;

  /** Without `atMs`, entries expire now. Like `remove`, it returns what it has done when it is cancelled. */
  expire(filter: Filter, atMs: number | undefined, job: Job): Promise<Change>;
  remove(filter: Filter, job: Job): Promise<Change>;
  nuke(): Promise<{ count: number; freedBytes: number }>;
  close(): Promise<void>;
}
