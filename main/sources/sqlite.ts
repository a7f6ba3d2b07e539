import { randomUUID } from 'node:crypto';
import type { Change, Pulse } from '../../shared/contract/caches.ts';
import type { EntryPage, EntryRow, Overview, RedirectHop, Share } from '../../shared/contract/entries.ts';
import { OWN_FORMAT } from '../../shared/contract/space.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { Job } from '../progress.ts';
import { Catalog } from '../store/catalog/catalog.ts';
import type { Amount, Query } from '../store/catalog/query.ts';
import type { CacheFile } from '../store/sqlite/cache-file.ts';
import { Changes } from '../store/sqlite/changes.ts';
import type { Database } from '../store/sqlite/driver.ts';
import { compact, diskBytes, isPinned, nuke, readSpace, setPinned } from '../store/sqlite/space.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import { clearTraffic, readTraffic } from '../store/sqlite/traffic.ts';
import type { Entry } from '../store/store.ts';
import { EntryScanner } from './scanner.ts';
import type { CacheSource, Maintenance, SourceEntry, SourceOptions, TrafficLog } from './source.ts';
import { ownEntry } from './source-entry.ts';

const DAMAGED_HEAD = 'The stored headers cannot be read.';

/** What reads and changes one open file. */
interface FileTools {
  file: CacheFile;
  catalog: Catalog;
  changes: Changes;
  /** Tells this file's revisions from those of the file whose place it took. */
  id: string;
}

/** Cachescope's own cache file. */
export class SqliteSource implements CacheSource {
  readonly format = OWN_FORMAT;
  readonly unable = {};
  readonly changes = 'allowed';
  readonly store: SqliteStore;
  readonly traffic: TrafficLog = {
    read: (afterId, limit) => readTraffic(this.store.file.sql, afterId, limit),
    clear: () => clearTraffic(this.#flushed().sql),
  };
  readonly maintenance: Maintenance = {
    space: () => ({ ...this.store.file.capacity.read(), ...readSpace(this.#db) }),
    saveLimits: () => void this.store.file.capacity.saveLimits(),
    isPinned: (id) => isPinned(this.#db, id),
    pin: async (filter, pinned, job) => {
      const { file, catalog } = this.#current();
      return setPinned(file.sql.db, await catalog.matching(filter, job), pinned, job.signal);
    },
    compact: () => compact(this.#db, () => this.#current().changes.close()),
  };
  readonly #options: SourceOptions;
  #tools: FileTools | undefined;
  #pulse: Pulse | undefined;

  constructor(path: string, options: SourceOptions & { create: boolean }) {
    this.#options = options;
    this.store = new SqliteStore(path, { ...options, role: 'inspector' });
    try {
      this.#current();
    } catch (error) {
      this.store.close();
      throw error;
    }
  }

  async pulse(): Promise<Pulse> {
    const { file, id } = this.#current();
    const revision = `${id} ${file.revision()}`;
    if (this.#pulse?.revision !== revision)
      this.#pulse = { revision, ...this.#catalog.totals.whole(), indexing: null, problem: null };
    return this.#pulse;
  }

  async list(query: Query, job: Job): Promise<EntryPage> {
    const { file, catalog } = this.#current();
    const { rows, total } = await catalog.list(query, job);
    return { rows: rows.map((row) => marked(row, file.entry(row.id))), total };
  }

  async listIds(query: Query, job: Job): Promise<string[]> {
    return (await this.#catalog.page(query, job)).ids.map(String);
  }

  measure(filter: Filter, job: Job): Promise<Amount> {
    return this.#catalog.measure(filter, job);
  }

  async hosts(): Promise<Share[]> {
    return this.#catalog.totals.hosts();
  }

  async overview(): Promise<Overview> {
    return {
      ...this.#catalog.totals.overview(this.#options.now()),
      diskBytes: diskBytes(this.#db),
      usage: this.store.file.usage.totals(),
    };
  }

  async redirects(): Promise<RedirectHop[]> {
    return this.#catalog.redirects();
  }

  async entry(id: string): Promise<SourceEntry | undefined> {
    return entryIn(this.#current(), id);
  }

  async expire(filter: Filter, atMs: number | undefined, job: Job): Promise<Change> {
    const { catalog, changes } = this.#current();
    return changes.expire(await catalog.matching(filter, job), atMs, job);
  }

  async remove(filter: Filter, job: Job): Promise<Change> {
    const { catalog, changes } = this.#current();
    return changes.remove(await catalog.matching(filter, job), job);
  }

  undo(token: string): Promise<number> {
    return this.#current().changes.undo(token);
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    return nuke(this.#flushed().sql.db);
  }

  async close(): Promise<void> {
    // Undo records that cannot be dropped now, because the file is locked, go with a later change.
    await this.#tools?.changes.close().catch(() => {});
    this.store.close();
  }

  #current(): FileTools {
    const { file } = this.store;
    if (this.#tools?.file === file) return this.#tools;
    const { now, maxDecodedBytes } = this.#options;
    const scanner = new EntryScanner(async (id) => entryIn(tools, id), maxDecodedBytes);
    const catalog = new Catalog(file.sql.db, now, scanner);
    const tools: FileTools = { file, catalog, changes: new Changes(file.sql.db, now), id: randomUUID() };
    this.#tools = tools;
    return tools;
  }

  get #catalog(): Catalog {
    return this.#current().catalog;
  }

  get #db(): Database {
    return this.store.file.sql.db;
  }

  /** The file, with the counts and the traffic that this process still held. */
  #flushed(): CacheFile {
    const { file } = this.store;
    file.usage.flush();
    return file;
  }
}

function entryIn({ file, catalog }: FileTools, id: string): SourceEntry | undefined {
  const row = catalog.row(id);
  if (row === undefined) return undefined;
  const stored = file.entry(id);
  return ownEntry(marked(row, stored), stored, async () => {
    const body = stored && file.readBody(stored);
    if (body !== undefined) return body;
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The body of entry ${id} cannot be read: the entry is damaged, or was just replaced. Re-fetch it or delete it.`,
    );
  });
}

function marked(row: EntryRow, stored: Entry | undefined): EntryRow {
  return stored === undefined ? { ...row, problem: DAMAGED_HEAD } : row;
}
