import type { Readable } from 'node:stream';
import {
  CALLS,
  type CallName,
  type CallOptions,
  type Input,
  type Inspect,
  type Relay,
} from '../../shared/contract/calls.ts';
import { CachescopeError, codeOf, fromFailure, messageOf, toFailure } from '../../shared/errors.ts';
import { toStream } from '../client/body.ts';
import { readDecoded } from '../sources/source-entry.ts';
import { isDamage } from '../store/sqlite/doctor/damage.ts';
import { bodyHandlers } from './handlers/bodies.ts';
import { cacheHandlers } from './handlers/caches.ts';
import { changeHandlers } from './handlers/changes.ts';
import { detailHandlers } from './handlers/detail.ts';
import { doctorHandlers } from './handlers/doctor.ts';
import { editHandlers } from './handlers/edits.ts';
import type { Handlers } from './handlers/handler.ts';
import { listHandlers } from './handlers/lists.ts';
import { preferenceHandlers } from './handlers/preferences.ts';
import { proxyHandlers } from './handlers/proxies.ts';
import { refreshHandlers } from './handlers/refresh.ts';
import { requestHandlers } from './handlers/request.ts';
import { scrapingHandlers } from './handlers/scraping.ts';
import { settingsHandlers } from './handlers/settings.ts';
import { trafficHandlers } from './handlers/traffic.ts';
import { transferHandlers } from './handlers/transfer.ts';
import { Workspace, type WorkspaceOptions } from './workspace.ts';

export type InspectorOptions = Omit<WorkspaceOptions, 'now'> & Partial<Pick<WorkspaceOptions, 'now'>>;

const HANDLERS: Handlers = {
  ...cacheHandlers,

  ...listHandlers,
  ...detailHandlers,
  ...bodyHandlers,
  ...changeHandlers,

  ...doctorHandlers,
  ...refreshHandlers,
  ...requestHandlers,
  ...settingsHandlers,
  ...preferenceHandlers,
  ...editHandlers,
  ...scrapingHandlers,
  ...proxyHandlers,
  ...trafficHandlers,
  ...transferHandlers,
};

/** Answers the calls of the contract. It opens nothing until a call needs it. */
export class Inspector {
  readonly #workspace: Workspace;
  readonly #closing = new AbortController();
  readonly #running = new Set<Promise<unknown>>();

  constructor({ now = Date.now, ...rest }: InspectorOptions) {
    this.#workspace = new Workspace({ ...rest, now });
  }

  readonly call: Inspect = (name, input, { signal, onProgress } = {}) =>
    this.#run(signal, (signal) => HANDLERS[name](this.#workspace, input, { signal, onProgress }));

  /** Checks the name and the input, and then calls. */
  readonly relay: Relay = async (name: string, input: unknown, options?: CallOptions) => {
    if (!isCallName(name)) throw new CachescopeError('INVALID_INPUT', `There is no call named ${name}.`);
    return this.call(name, checkedInput(name, input), options);
  };

  /** The body without its content-codings. It streams, so no size limit applies. */
  readBody(cache: string, id: string): Promise<Readable> {
    return this.#run(undefined, async () => {
      const body = await readDecoded(await this.#workspace.cache(cache).entry(id), Number.POSITIVE_INFINITY);
      return toStream(body);
    });
  }

  /** Cancels the calls that are running, and waits for them. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#running);
    await this.#workspace.close();
  }

  async #run<Result>(
    given: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const signal = given ? AbortSignal.any([given, this.#closing.signal]) : this.#closing.signal;
    let running: Promise<Result> | undefined;
    try {
      signal.throwIfAborted();
      running = work(signal);
      this.#running.add(running);
      return await running;
    } catch (error) {
      throw asCachescopeError(error);
    } finally {
      if (running) this.#running.delete(running);
    }
  }
}

function isCallName(name: string): name is CallName {
  return Object.hasOwn(CALLS, name);
}

function checkedInput(name: CallName, input: unknown): Input<CallName> {
  const { data, error } = CALLS[name].schema.safeParse(input);
  if (error === undefined) return data;
  const problems = error.issues.map(({ path, message }) => `${path.join('.') || 'input'}: ${message}`);
  throw new CachescopeError('INVALID_INPUT', `The call ${name} cannot be made. ${problems.join('; ')}.`);
}

function asCachescopeError(error: unknown): CachescopeError {
  if (error instanceof CachescopeError) return error;
  const code = codeOf(error) ?? '';
  if (!code.startsWith('SQLITE_')) return Object.assign(fromFailure(toFailure(error)), { cause: error });
  if (isDamage(error)) {
    const message = `The cache is damaged (${messageOf(error)}). "cachescope doctor --salvage" rescues what is readable in it.`;
    return new CachescopeError('CACHE_UNAVAILABLE', message, { cause: error });
  }
  const remedy = code.startsWith('SQLITE_BUSY')
    ? 'Another program is writing to it; try again.'
    : 'Check the file, its permissions and the free disk space.';
  return new CachescopeError(
    'CACHE_UNAVAILABLE',
    `The cache cannot be used: ${messageOf(error)}. ${remedy}`,
    {
      cause: error,
    },
  );
}
