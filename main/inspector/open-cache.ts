import type { Ability } from '../../shared/contract/caches.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { Pipeline, type PipelineOptions } from '../client/pipeline.ts';
import type { ConnectOptions } from '../client/transport/options.ts';
import type { Content } from '../content/content.ts';
import type { Configuration } from '../settings/configuration.ts';
import { followSettings } from '../settings/http.ts';
import type { CacheSource, Past, SourceEntry, SourceOptions } from '../sources/source.ts';
import { readContent } from '../sources/source-entry.ts';

type Sending = Pick<PipelineOptions, 'onEvent' | 'via'>;

/** A source with what the inspector keeps for it between calls. */
export class OpenCache {
  readonly source: CacheSource;
  readonly #settings: Configuration;
  readonly #options: () => SourceOptions;
  readonly #sending: Sending;
  #pipeline: Pipeline | undefined;
  #lastRead: { version: string; content: Content } | undefined;

  constructor(source: CacheSource, settings: Configuration, options: () => SourceOptions, sending: Sending) {
    this.source = source;
    this.#settings = settings;
    this.#options = options;
    this.#sending = sending;
  }

  /** The source, if it has `ability`. */
  ableTo(ability: Ability): CacheSource {
    const reason = this.source.unable[ability];
    if (reason !== undefined) throw new CachescopeError('NOT_SUPPORTED', reason);
    return this.source;
  }

  past(): Past {
    const { past, format, unable } = this.source;
    if (past !== undefined) return past;
    throw new CachescopeError('NOT_SUPPORTED', unable.undo ?? `A ${format} cache keeps no history.`);
  }

  /** Sends as the settings now say, on connections that stay open between calls. */
  pipeline(): Pipeline {
    this.#pipeline ??= this.separatePipeline({});
    return this.#pipeline;
  }

  /** A pipeline that shares the cache, but no connections or credentials. The caller closes it. */
  separatePipeline(connection: ConnectOptions): Pipeline {
    const { store } = this.ableTo('fetch');
    const { now } = this.#options();
    const maxDecodedBytes = (): number => this.#options().maxDecodedBytes;
    const options = { ...connection, ...this.#sending, store, now, maxDecodedBytes };
    return new Pipeline(followSettings(this.#settings, options));
  }

  async entry(id: string): Promise<SourceEntry> {
    const entry = await this.source.entry(id);
    if (entry !== undefined) return entry;
    const hint = /^\d+$/.test(id)
      ? 'It may have been deleted.'
      : 'Ids are numbers, which "cachescope ls" shows.';
    throw new CachescopeError('NOT_FOUND', `There is no entry with the id ${maskUrl(id)}. ${hint}`);
  }

  /** The last body is kept, so that turning a page or searching does not read and decode it again. */
  async content(entry: SourceEntry): Promise<Content> {
    if (this.#lastRead?.version === entry.version) return this.#lastRead.content;
    const content = await readContent(entry, this.#options().maxDecodedBytes);
    this.#lastRead = { version: entry.version, content };
    return content;
  }

  async close(): Promise<void> {
    await this.#pipeline?.close();
    await this.source.close();
  }
}
