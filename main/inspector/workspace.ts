import { basename, dirname, resolve } from 'node:path';
import type { CacheInfo, Session } from '../../shared/contract/caches.ts';
import type { Via } from '../../shared/contract/traffic.ts';
import { toFailure } from '../../shared/errors.ts';
import { defaultCachePath } from '../home.ts';
import { Configuration } from '../settings/configuration.ts';
import type { SystemKeyring } from '../settings/passwords.ts';
import { openSource } from '../sources/open.ts';
import type { SourceOptions } from '../sources/source.ts';
import { ConnectionMonitor } from './connection-monitor.ts';
import type { Demo } from './demo/demo.ts';
import { OpenCache } from './open-cache.ts';
import { ProxySwitch } from './proxy-switch.ts';
import { recentCaches, rememberCache } from './recent-caches.ts';

export interface WorkspaceOptions {
  home: string;
  version: string;
  location?: string;
  now(): number;
  maxDecodedBytes?: number;
  keyring?: SystemKeyring;
  via?: Via;
}

/** The caches that an inspector has open. A cache's id is its absolute location. */
export class Workspace {
  readonly options: WorkspaceOptions;
  readonly settings: Configuration;
  readonly connection: ConnectionMonitor;
  readonly proxy: ProxySwitch;
  readonly #defaultId: string;
  /** In the order of opening. */
  readonly #caches = new Map<string, OpenCache>();
  /** What `session` opens when nothing is open. */
  #startId: string;
  #demo: Demo | undefined;
  #startingDemo: Promise<Demo> | undefined;

  constructor(options: WorkspaceOptions) {
    this.options = options;
    this.settings = new Configuration(options.home, { keyring: options.keyring });
    this.connection = new ConnectionMonitor(this.settings, options.now);
    this.proxy = new ProxySwitch(this.settings);
    this.#defaultId = resolve(defaultCachePath(options.home));
    this.#startId = resolve(options.location ?? this.#defaultId);
  }

  /** Opens the cache if need be, so that ids outlive the inspector. Only the default cache is created unasked. */
  cache(location: string, create = false): OpenCache {
    const id = resolve(location);
    let cache = this.#caches.get(id);
    if (cache === undefined) {
      const source = openSource(id, {
        ...this.#sourceOptions(),
        isProgressive: this.options.via !== 'cli',
        create: create || id === this.#defaultId,
      });
      const sending = { listeners: [this.connection.listener], via: this.options.via ?? 'window' };
      cache = new OpenCache(source, this.settings, () => this.#sourceOptions(), sending);
      this.#caches.set(id, cache);
    }
    return cache;
  }

  session(): Session {
    const { version, home } = this.options;
    let problem: string | null = null;
    try {
      if (this.#caches.size === 0) this.cache(this.#startId);
    } catch (error) {
      problem = toFailure(error).message;
    }
    const caches = [...this.#caches.keys()].reverse().map((id) => this.describe(id));
    return { version, caches, recent: recentCaches(home), problem };
  }

  openAndRemember(location: string, create: boolean): CacheInfo {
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
    const id = resolve(location);
    const cache = this.#caches.get(id);
    this.#caches.delete(id);
    if (id === this.#startId) this.#startId = this.#defaultId;
    await cache?.close();
  }

  async close(): Promise<void> {
    await this.proxy.stop();
    const caches = [...this.#caches.values()];
    this.#caches.clear();
    await Promise.all(caches.map((cache) => cache.close()));
    await this.connection.close();
    await this.#demo?.close();
    this.#demo = undefined;
  }

  #sourceOptions(): SourceOptions {
    const { now, maxDecodedBytes = this.settings.getOrDefault('MAX_DECODED_BYTES') } = this.options;
    return { now, maxDecodedBytes };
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

  #bringToFront(location: string, create: boolean): CacheInfo {
    const id = resolve(location);
    const cache = this.cache(id, create);
    this.#caches.delete(id);
    this.#caches.set(id, cache);
    return this.describe(id);
  }

  describe(location: string): CacheInfo {
    const id = resolve(location);
    const { format, unable, changes } = this.cache(id).source;
    const isDemo = this.#demo !== undefined && id === resolve(this.#demo.location);
    const role = isDemo ? 'demo' : id === this.#defaultId ? 'default' : 'other';
    const name = { demo: 'Demo', default: 'Default cache', other: nameOf(id) }[role];
    return { id, name, location: id, format, role, changes, unable };
  }
}

/** Tools give their caches names such as `http` and `Cache`, which say nothing without the folder above. */
function nameOf(path: string): string {
  const name = basename(path);
  return /^(?:_cacache|http(?:-v2)?|Cache(?:_Data)?)$/.test(name)
    ? `${basename(dirname(path))}/${name}`
    : name;
}
