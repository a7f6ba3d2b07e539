import { randomUUID } from 'node:crypto';
import type { Change, Pulse } from '../../shared/contract/caches.ts';
import type {
  Branches,
  EntryPage,
  EntryRow,
  Overview,
  RedirectHop,
  Share,
} from '../../shared/contract/entries.ts';
import { OWN_FORMAT } from '../../shared/contract/space.ts';
import { CachescopeError, codeOf } from '../../shared/errors.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { Job } from '../progress.ts';
import { TimeSlicer } from '../progress.ts';
import { Catalog } from '../store/catalog/catalog.ts';
import type { Amount, Query } from '../store/catalog/query.ts';
import type { CacheFile } from '../store/sqlite/cache-file.ts';
import { Changes } from '../store/sqlite/changes.ts';
import { freeBytesAt, isDiskFull } from '../store/sqlite/disk-room.ts';
import type { Database } from '../store/sqlite/driver.ts';
import { replaceWithEmpty, shrinkInMemory } from '../store/sqlite/full-disk.ts';
import type { Version } from '../store/sqlite/history.ts';
import { bytesAt, compact, diskBytes, isPinned, nuke, readSpace, setPinned } from '../store/sqlite/space.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import { clearTraffic, readHeaders, readRuns, readTraffic } from '../store/sqlite/traffic.ts';
import type { Body, Entry } from '../store/store.ts';
import { summarise } from '../store/summary.ts';
import { EntryScanner } from './scanner.ts';
import type { CacheSource, Maintenance, Past, SourceEntry, SourceOptions, TrafficLog } from './source.ts';
import { ownEntry } from './source-entry.ts';
import { variantLabel } from './variant-labels.ts';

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
    headers: (id) => readHeaders(this.store.file.sql, id),
    runs: () => readRuns(this.store.file.sql),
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
    compact: async () => {
      const freedBytes = this.#shrinkOnFullDisk([]);
      if (freedBytes !== undefined) return { freedBytes, diskBytes: bytesAt(this.store.path) };
      return compact(this.#db, () => this.#current().changes.forgetAll());
    },
  };
  readonly past: Past = {
    versions: (id) =>
      this.store.file.history
        .of(id)
        .map(({ version, responseTimeMs, status, size, isEdited = false }, index) => ({
          version,
          current: index === 0,
          storedAt: responseTimeMs,
          status,
          size,
          edited: isEdited,
        })),
    version: (id, wanted) => {
      const tools = this.#current();
      const found = tools.file.history.of(id).find(({ version }) => version === wanted);
      const row = tools.catalog.row(id);
      return found && row && versionIn(tools.file, row, found);
    },
    restore: (filter, version, job) => this.#restore(filter, version, job),
    journal: (kind) => this.#current().changes.journal(kind),
    lastChange: () => this.#current().changes.last(),
    undo: (token) => this.#current().changes.undo(token),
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
      this.#pulse = {
        revision,
        ...this.#catalog.totals.whole(),
        indexing: null,
        problem: null,
        notice: this.store.notice,
      };
    return this.#pulse;
  }

  async list(query: Query, job: Job): Promise<EntryPage> {
    const { file, catalog } = this.#current();
    const { rows, total } = await catalog.list(query, job);
    const byKey = new Map<string, Entry[]>();
    const labelled = (row: EntryRow): EntryRow => {
      const entry = file.entry(row.id);
      if (entry === undefined || entry.variant === '') return marked(row, entry);
      const all = byKey.get(entry.key) ?? file.lookup(entry.key);
      byKey.set(entry.key, all);
      const variant = variantLabel(entry, all);
      return variant === undefined ? marked(row, entry) : { ...marked(row, entry), variant };
    };
    return { rows: rows.map(labelled), total };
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

  async branches(within: string | null): Promise<Branches> {
    return this.#catalog.branches(within);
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
    const ids = await this.#catalog.matching(filter, job);
    if (ids.length === 0 || !isDiskFull(this.store.path)) return this.#current().changes.remove(ids, job);
    // Whoever deletes on a full disk wants the room, which undo would hold on to.
    const freedBytes = this.#shrinkOnFullDisk(ids);
    if (freedBytes !== undefined) return { count: ids.length, undo: null, freedBytes, wasDiskFull: true };
    const { changes, file } = this.#current();
    const { count } = await changes.remove(ids, job);
    file.sql.checkpoint();
    await changes.forgetAll();
    return { count, undo: null, freedBytes: 0, wasDiskFull: true };
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    const { path } = this.store;
    const [{ count }, bytesBefore] = [this.#catalog.totals.whole(), bytesAt(path)];
    try {
      if (!isDiskFull(path)) return nuke(this.#flushed().sql.db);
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_FULL') throw error;
    }
    replaceWithEmpty(this.store);
    return { count, freedBytes: Math.max(0, bytesBefore - bytesAt(path)) };
  }

  async close(): Promise<void> {
    this.store.close();
  }

  /** Gives the bytes that it has freed, or `undefined` if the usual way is open or this one is not. */
  #shrinkOnFullDisk(ids: readonly number[]): number | undefined {
    const { path } = this.store;
    const bytesBefore = bytesAt(path);
    if (freeBytesAt(path) > 2 * bytesBefore && !isDiskFull(path)) return undefined;
    return shrinkInMemory(this.store, ids) ? Math.max(0, bytesBefore - bytesAt(path)) : undefined;
  }

  async #restore(filter: Filter, wanted: number | undefined, job: Job): Promise<Change> {
    const { file, catalog, changes } = this.#current();
    const ids = (await catalog.matching(filter, job)).map(String);
    const journal = changes.journal('restore');
    const slicer = new TimeSlicer({ onProgress: job.onProgress }, ids.length);
    for (const [done, id] of ids.entries()) {
      await slicer.step(done);
      if (job.signal?.aborted) break;
      const currentBody = file.entry(id)?.bodyId;
      const earlier = file.history.of(id).filter(({ bodyId }) => bodyId !== currentBody);
      // An edit is taken back to what the origin sent, however often it was edited.
      const found = earlier.find(({ version, isEdited }) =>
        wanted === undefined ? !isEdited : version === wanted,
      );
      if (found && !file.isDisplaced(found))
        await journal.around(id, () => file.restore(found, this.#options.now()));
    }
    return journal.finish();
  }

  #current(): FileTools {
    const { file } = this.store;
    if (this.#tools?.file === file) return this.#tools;
    const { now, maxDecodedBytes } = this.#options;
    const scanner = new EntryScanner(async (id) => entryIn(tools, id), maxDecodedBytes);
    const catalog = new Catalog(file.sql.db, now, scanner);
    const tools: FileTools = { file, catalog, changes: new Changes(file, now), id: randomUUID() };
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
  const past = (): ReturnType<NonNullable<SourceEntry['past']>> => ({
    use: file.useOf(id),
    versions: file.history
      .of(id)
      .slice(1)
      .reverse()
      .map((version) => versionIn(file, row, version)),
  });
  return { ...ownEntry(marked(row, stored), stored, () => bodyOf(file, id, stored)), stored, past };
}

function versionIn(file: CacheFile, current: EntryRow, version: Version): SourceEntry {
  const { status, contentType, storedAt, redirectsTo } = summarise(version);
  const row = { ...current, status, contentType, storedAt, redirectsTo, size: version.size };
  return ownEntry(row, version, () => bodyOf(file, current.id, version));
}

async function bodyOf(file: CacheFile, id: string, stored: Entry | undefined): Promise<Body> {
  const body = stored && (await file.readBody(stored));
  if (body !== undefined) return body;
  throw new CachescopeError(
    'CACHE_UNAVAILABLE',
    `The body of entry ${id} cannot be read: the entry is damaged, or was just replaced. Re-fetch it or delete it.`,
  );
}

function marked(row: EntryRow, stored: Entry | undefined): EntryRow {
  if (stored === undefined) return { ...row, problem: DAMAGED_HEAD };
  return stored.isEdited ? { ...row, edited: true } : row;
}
