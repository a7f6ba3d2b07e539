import type { Statement } from 'better-sqlite3';
import type { Change, Pulse } from '../../shared/contract/caches.ts';
import type { EntryPage, EntryRow, Overview, RedirectHop, Share } from '../../shared/contract/entries.ts';
import { OWN_FORMAT } from '../../shared/contract/space.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { Filter } from '../../shared/filter/model.ts';
import type { Work } from '../progress.ts';
import { Catalog } from '../store/catalog/catalog.ts';
import type { Amount, Query } from '../store/catalog/query.ts';
import { Changes } from '../store/sqlite/changes.ts';
import { openDatabase } from '../store/sqlite/database.ts';
import type { Database } from '../store/sqlite/driver.ts';
import { compact, diskBytes, isPinned, nuke, readSpace, setPinned } from '../store/sqlite/space.ts';
import { SqliteStore } from '../store/sqlite/store.ts';
import type { Body, Entry } from '../store/store.ts';
import { EntryScanner } from './scanner.ts';
import type { CacheSource, Housekeeping, SourceEntry, SourceOptions, TrafficLog } from './source.ts';
import { ownEntry } from './source-entry.ts';

const DAMAGED_HEAD = 'The stored headers cannot be read.';

/** Leaves the traffic log out, so that a request which changes nothing else refreshes no list. */
const SELECT_REVISION = "SELECT count || '.' || (hits + revalidations + misses) FROM edits, usage";

/** Cachescope's own cache file. */
export class SqliteSource implements CacheSource {
  readonly format = OWN_FORMAT;
  readonly unable = {};
  readonly changes = 'allowed';
  readonly store: SqliteStore;
  readonly traffic: TrafficLog = {
    read: (afterId, limit) => this.store.traffic.read(afterId, limit),
    clear: () => {
      this.store.flush();
      this.store.traffic.clear();
    },
  };
  readonly housekeeping: Housekeeping = {
    space: () => ({ ...this.store.capacity.read(), ...readSpace(this.#db) }),
    saveLimits: () => void this.store.capacity.adopt(),
    isPinned: (id) => isPinned(this.#db, id),
    pin: async (filter, pinned, work) =>
      setPinned(this.#db, await this.#catalog.matching(filter, work), pinned, work.signal),
    compact: () => compact(this.#db, () => this.#changes.close()),
  };
  readonly #db: Database;
  readonly #now: () => number;
  readonly #catalog: Catalog;
  readonly #changes: Changes;
  readonly #revision: Statement<[], string>;
  #pulse: Pulse | undefined;

  constructor(path: string, { create, now, maxDecodedBytes }: SourceOptions & { create: boolean }) {
    this.#db = openDatabase(path, { create });
    this.#now = now;
    try {
      this.store = new SqliteStore(this.#db);
      this.#catalog = new Catalog(this.#db, now, new EntryScanner((id) => this.entry(id), maxDecodedBytes));
      this.#changes = new Changes(this.#db, now);
      this.#revision = this.#db.prepare<[], string>(SELECT_REVISION).pluck();
    } catch (error) {
      this.#db.close();
      throw error;
    }
  }

  async pulse(): Promise<Pulse> {
    const revision = this.#revision.get() ?? '';
    if (this.#pulse?.revision !== revision)
      this.#pulse = { revision, ...this.#catalog.totals.whole(), indexing: null, problem: null };
    return this.#pulse;
  }

  async list(query: Query, work: Work): Promise<EntryPage> {
    const { rows, total } = await this.#catalog.list(query, work);
    return { rows: rows.map((row) => marked(row, this.store.entry(row.id))), total };
  }

  async listIds(query: Query, work: Work): Promise<string[]> {
    return (await this.#catalog.page(query, work)).ids.map(String);
  }

  measure(filter: Filter, work: Work): Promise<Amount> {
    return this.#catalog.measure(filter, work);
  }

  async hosts(): Promise<Share[]> {
    return this.#catalog.totals.hosts();
  }

  async overview(): Promise<Overview> {
    const usage = this.#db
      .prepare<[], Overview['usage']>(
        'SELECT hits, revalidations, misses, bytes_saved AS bytesSaved FROM usage',
      )
      .get();
    return {
      ...this.#catalog.totals.overview(this.#now()),
      diskBytes: diskBytes(this.#db),
      usage: usage ?? null,
    };
  }

  async redirects(): Promise<RedirectHop[]> {
    return this.#catalog.redirects();
  }

  async entry(id: string): Promise<SourceEntry | undefined> {
    const row = this.#catalog.row(id);
    if (row === undefined) return undefined;
    const stored = this.store.entry(id);
    return ownEntry(marked(row, stored), stored, async () => this.#readBody(id, stored));
  }

  async expire(filter: Filter, atMs: number | undefined, work: Work): Promise<Change> {
    return this.#changes.expire(await this.#catalog.matching(filter, work), atMs, work);
  }

  async remove(filter: Filter, work: Work): Promise<Change> {
    return this.#changes.remove(await this.#catalog.matching(filter, work), work);
  }

  undo(token: string): Promise<number> {
    return this.#changes.undo(token);
  }

  async nuke(): Promise<{ count: number; freedBytes: number }> {
    this.store.flush();
    return nuke(this.#db);
  }

  async close(): Promise<void> {
    // Undo records that cannot be dropped now, because the file is locked, go with a later change.
    await this.#changes.close().catch(() => {});
    this.store.close();
  }

  #readBody(id: string, stored: Entry | undefined): Body {
    const body = stored && this.store.readBody(stored);
    if (body !== undefined) return body;
    throw new CachescopeError(
      'CACHE_UNAVAILABLE',
      `The body of entry ${id} cannot be read: the entry is damaged, or was just replaced. Re-fetch it or delete it.`,
    );
  }
}

function marked(row: EntryRow, stored: Entry | undefined): EntryRow {
  return stored === undefined ? { ...row, problem: DAMAGED_HEAD } : row;
}
