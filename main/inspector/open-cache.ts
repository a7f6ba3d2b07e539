import type { Ability } from '../../shared/contract/caches.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { Pipeline } from '../client/pipeline.ts';
import type { ConnectOptions } from '../client/transport/options.ts';
import type { Content } from '../content/content.ts';
import { readContent } from '../sources/read-content.ts';
import type { CacheSource, SourceEntry, SourceOptions } from '../sources/source.ts';

/** A source with what the inspector keeps for it between calls. */
export class OpenCache {
  readonly source: CacheSource;
  readonly #options: SourceOptions;
  #pipeline: Pipeline | undefined;
  #lastRead: { version: string; content: Content } | undefined;

  constructor(source: CacheSource, options: SourceOptions) {
    this.source = source;
    this.#options = options;
  }

  /** The source, if it has `ability`. */
  ableTo(ability: Ability): CacheSource {
    const reason = this.source.unable[ability];
    if (reason !== undefined) throw new CachescopeError('NOT_SUPPORTED', reason);
    return this.source;
  }

  pipeline(): Pipeline {
    this.#pipeline ??= this.separatePipeline({});
    return this.#pipeline;
  }

  /** A pipeline that shares the cache, but no connections or credentials. The caller closes it. */
  separatePipeline(connection: ConnectOptions): Pipeline {
    const { store } = this.ableTo('fetch');
    const { now, maxDecodedBytes } = this.#options;
    return new Pipeline({ ...connection, store, now, maxDecodedBytes });
  }

  async entry(id: string): Promise<SourceEntry> {
    const entry = await this.source.entry(id);
    if (entry !== undefined) return entry;
    throw new CachescopeError('NOT_FOUND', `There is no entry with the id ${id}. It may have been deleted.`);
  }

  /** The last body is kept, so that turning a page or searching does not read and decode it again. */
  async content(entry: SourceEntry): Promise<Content> {
    if (this.#lastRead?.version === entry.version) return this.#lastRead.content;
    const content = await readContent(entry, this.#options.maxDecodedBytes);
    this.#lastRead = { version: entry.version, content };
    return content;
  }

  async close(): Promise<void> {
    await this.#pipeline?.close();
    await this.source.close();
  }
}
