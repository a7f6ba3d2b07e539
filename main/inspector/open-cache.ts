import type { Ability } from '../../shared/contract/caches.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import type { Pipeline, PipelineOptions } from '../client/pipeline.ts';
import type { ConnectOptions } from '../client/transport/options.ts';
import type { Content } from '../content/content.ts';
import type { Configuration } from '../settings/configuration.ts';
import { ConfiguredPipeline } from '../settings/configured-pipeline.ts';
import type { CacheSource, SourceEntry, SourceOptions } from '../sources/source.ts';
import { readContent } from '../sources/source-entry.ts';

type Sending = Pick<PipelineOptions, 'listeners' | 'via'>;

/** A source with what the inspector keeps for it between calls. */
export class OpenCache {
  readonly source: CacheSource;
  readonly #settings: Configuration;
  readonly #options: () => SourceOptions;
  readonly #sending: Sending;
  /** One for each state of the settings, since requests may still be under way on an earlier one. */
  readonly #pipelines = new Map<string, Pipeline>();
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

  /** Sends as the settings now say, on connections that stay open between calls. */
  pipeline(): Pick<Pipeline, 'send' | 'read'> {
    const { timeoutMs, ...connection } = this.#settings.connection();
    const key = JSON.stringify(connection);
    const pipeline = this.#pipelines.get(key) ?? this.separatePipeline({});
    this.#pipelines.set(key, pipeline);
    return {
      send: (request) => pipeline.send({ ...request, timeoutMs }),
      read: (response) => pipeline.read(response),
    };
  }

  /** A pipeline that shares the cache, but no connections or credentials. The caller closes it. */
  separatePipeline(connection: ConnectOptions): Pipeline {
    const { store } = this.ableTo('fetch');
    return new ConfiguredPipeline(this.#settings, {
      ...connection,
      ...this.#options(),
      store,
      ...this.#sending,
    });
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
    await Promise.all([...this.#pipelines.values()].map((pipeline) => pipeline.close()));
    await this.source.close();
  }
}
