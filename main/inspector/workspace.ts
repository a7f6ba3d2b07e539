import { join, resolve } from 'node:path';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import type { Via } from '../../shared/contract/traffic.ts';
import { CachescopeError, toFailure } from '../../shared/errors.ts';
import { addSecretNames } from '../../shared/secrets.ts';
import { defaultCachePath } from '../home.ts';
import { Configuration } from '../settings/configuration.ts';
import { JsonFile } from '../settings/json-file.ts';
import type { SystemKeyring } from '../settings/passwords.ts';
import { openSource } from '../sources/open.ts';
import type { SourceOptions } from '../sources/source.ts';
import { isRedisUrl } from '../store/redis/address.ts';
import { ConnectionMonitor } from './connection-monitor.ts';
import type { Demo } from './demo/demo.ts';
import { LocalProxyRunner } from './local-proxy-runner.ts';
import { idOf, isLocationOf, Locations, nameOf } from './locations.ts';
import { OpenCache } from './open-cache.ts';
import { recentCaches, rememberCache } from './recent-caches.ts';

export interface WorkspaceOptions {
  /** The folder of the default cache and of the list of recent ones. */
  home: string;
  version: string;
  /** The cache that `session` opens in place of the default one. It is never created. */
  location?: string;
  now(): number;
  /** The largest decoded body that is read into memory. Default: the setting MAX_DECODED_BYTES. */
  maxDecodedBytes?: number;
  /** Where the passwords of proxy profiles go. */
  keyring?: SystemKeyring;
  /** What the traffic log calls its requests. Default: `window`. */
  via?: Via;
}

/** The caches that an inspector has open. A cache's id is its absolute path, or its URL without the password. */
export class Workspace {
  readonly options: WorkspaceOptions;
  readonly settings: Configuration;
  readonly connection: ConnectionMonitor;
  readonly proxy: LocalProxyRunner;
  readonly preferences: JsonFile;
  readonly #locations = new Locations();
  readonly #defaultId: string;
  /** In the order of opening. */
  readonly #caches = new Map<string, OpenCache>();
  /** What `session` opens when nothing is open. */
  #start: string;
  #demo: Demo | undefined;
  #startingDemo: Promise<Demo> | undefined;

  constructor(options: WorkspaceOptions) {
    this.options = options;
    this.settings = new Configuration(options.home, { keyring: options.keyring });
    this.connection = new ConnectionMonitor(this.settings, options.now);
    this.proxy = new LocalProxyRunner(this.settings, this.#locations);
    this.preferences = new JsonFile(join(options.home, 'window.json'));
    this.#defaultId = resolve(defaultCachePath(options.home));
    this.#start = options.location ?? this.#defaultId;
  }

  /** Opens the cache if need be, so that ids outlive the inspector. Only the default cache is created unasked. */
  cache(location: string, create = false): OpenCache {
    addSecretNames(this.settings.getOrDefault('SECRET_NAMES'));
    const id = idOf(location);
    let cache = this.#caches.get(id);
    if (cache === undefined) {
      const source = openSource(this.#locations.inFull(location), {
        ...this.#sourceOptions(),
        isProgressive: this.options.via !== 'cli',
        create: create || id === this.#defaultId,
      });
      const sending = { onEvent: this.connection.listener, via: this.options.via ?? 'window' };
      cache = new OpenCache(source, this.settings, () => this.#sourceOptions(), sending);
      this.#caches.set(id, cache);
    }
    return cache;
  }

  /** Those that are open now. */
  get caches(): OpenCache[] {
    return [...this.#caches.values()];
  }

  isOpen(location: string): boolean {
    return this.#caches.has(idOf(location));
  }

  session(): Session {
    const { version, home } = this.options;
    let problem: string | null = null;
    try {
      if (this.#caches.size === 0) this.cache(this.#start);
    } catch (error) {
      problem = toFailure(error).message;
    }
    const caches = [...this.#caches.keys()].reverse().map((id) => this.describe(id));
    return { version, caches, recent: recentCaches(home), problem, start: idOf(this.#start) };
  }

  async openAndRemember(location: string, create: boolean): Promise<CacheInfo> {
    if (isRedisUrl(location)) await this.#connect(location);
    const info = this.#bringToFront(location, create);
    if (info.role === 'other') rememberCache(this.options.home, info.location);
    return info;
  }

  async openDemo(): Promise<CacheInfo> {
    this.#startingDemo ??= this.#startDemo().finally(() => {
      this.#startingDemo = undefined;
    });
    return this.#bringToFront((await this.#startingDemo).location, false);
  }

  async closeCache(location: string): Promise<void> {
    const id = idOf(location);
    const cache = this.#caches.get(id);
    this.#caches.delete(id);
    if (isLocationOf(id, this.#start)) this.#start = this.#defaultId;
    await cache?.close();
  }

  async close(): Promise<void> {
    await this.proxy.stop();
    const { caches } = this;
    this.#caches.clear();
    await Promise.all(caches.map((cache) => cache.close()));
    await this.connection.close();
    await this.#demo?.close();
    this.#demo = undefined;
  }

  #sourceOptions(): SourceOptions {
    const { now, maxDecodedBytes = this.settings.getOrDefault('MAX_DECODED_BYTES') } = this.options;
    return { now, maxDecodedBytes, limits: () => this.settings.limits() };
  }

  /** A demo that is running stays as the user left it, unless it has been emptied. */
  async #startDemo(): Promise<Demo> {
    if (this.#demo !== undefined) {
      const cache = this.cache(this.#demo.location);
      if ((await cache.source.pulse()).count > 0) return this.#demo;
      await this.#demo.close();
      this.#demo = undefined;
    }
    const { startDemo } = await import('./demo/demo.ts');
    this.#demo = await startDemo(this.options.home);
    return this.#demo;
  }

  /** A server that cannot be reached, or that refuses the password, is not left open. */
  async #connect(url: string): Promise<void> {
    if (this.#locations.isNews(url)) await this.closeCache(url);
    const { problem } = await this.cache(url).source.pulse();
    if (problem === null) return;
    await this.closeCache(url);
    throw new CachescopeError('CACHE_UNAVAILABLE', problem);
  }

  #bringToFront(location: string, create: boolean): CacheInfo {
    const id = idOf(location);
    const cache = this.cache(id, create);
    this.#caches.delete(id);
    this.#caches.set(id, cache);
    return this.describe(id);
  }

  describe(location: string): CacheInfo {
    const id = idOf(location);
    const { format, unable, changes } = this.cache(id).source;
    const isDemo = this.#demo !== undefined && id === resolve(this.#demo.location);
    const role = isDemo ? 'demo' : id === this.#defaultId ? 'default' : 'other';
    const name = { demo: 'Demo', default: 'Default cache', other: nameOf(id) }[role];
    return { id, name, location: id, format, role, changes, unable };
  }
}
