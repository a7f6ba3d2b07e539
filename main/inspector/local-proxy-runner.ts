import { dirname } from 'node:path';
import type { Input } from '../../shared/contract/calls.ts';
import type { LocalProxyInfo } from '../../shared/contract/traffic.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import type { Configuration } from '../settings/configuration.ts';
import { idOf, type Locations } from './locations.ts';

/** The one local proxy that an inspector may run. Starts and stops take turns, so that none is left behind. */
export class LocalProxyRunner {
  readonly #settings: Configuration;
  readonly #locations: Locations;
  #running: { info(): LocalProxyInfo; close(): Promise<void> } | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(settings: Configuration, locations: Locations) {
    this.#locations = locations;
    this.#settings = settings;
  }

  get info(): LocalProxyInfo | null {
    return this.#running?.info() ?? null;
  }

  /** Takes the place of a proxy that is running. */
  start({ cache: given, https, ...options }: Input<'startLocalProxy'>): Promise<LocalProxyInfo> {
    const cache = idOf(given);
    if (https && options.origin !== undefined)
      throw new CachescopeError(
        'INVALID_INPUT',
        'A reverse proxy caches its https origin without a certificate. Give one of the two.',
      );
    return this.#inTurn(async () => {
      await this.#close();
      const { startLocalProxy } = await import('../proxy/local/server.ts');
      const location = this.#locations.inFull(given);
      const saved = https
        ? await (await import('../proxy/https/saved-authority.ts')).savedAuthority(
            dirname(this.#settings.path),
          )
        : undefined;
      const proxy = await startLocalProxy({
        ...options,
        location,
        settings: this.#settings,
        authority: saved?.authority,
      });
      const origin = options.origin && maskUrl(options.origin);
      const fixed = {
        url: proxy.url,
        port: proxy.port,
        cache,
        origin,
        shared: options.shared,
        certificate: saved?.info.path,
      };
      this.#running = {
        info: () => ({ ...fixed, connections: proxy.connections() }),
        close: () => proxy.close(),
      };
      return this.#running.info();
    });
  }

  stop(): Promise<void> {
    return this.#inTurn(() => this.#close());
  }

  async #close(): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    await running?.close();
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }
}
