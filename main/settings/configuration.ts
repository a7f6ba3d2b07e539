import { statSync } from 'node:fs';
import type { SettingState } from '../../shared/contract/settings.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { settingNamed } from '../../shared/settings/read.ts';
import { readPem } from '../client/transport/pem.ts';
import { type Router, routerFor } from '../client/transport/proxy/routing.ts';
import { cachescopeHome } from '../home.ts';
import type { StoreLimits } from '../store/store.ts';
import { warn } from '../warn.ts';
import type { SystemKeyring } from './passwords.ts';
import { Profiles } from './profiles.ts';
import { Settings, type SettingsOptions } from './settings.ts';

const configurations = new Map<string, Configuration>();

/** One for each home folder. Its first use warns of names in the file that are not settings. */
export function configurationOf(home: string = cachescopeHome()): Configuration {
  let configuration = configurations.get(home);
  if (configuration === undefined) {
    configuration = new Configuration(home);
    configurations.set(home, configuration);
    for (const warning of configuration.report().warnings) warn(warning);
  }
  return configuration;
}

/** The settings and the proxy profiles together, and the connections that they ask for. */
export class Configuration extends Settings {
  readonly profiles: Profiles;
  #routing: { source: unknown; router: Router } | undefined;
  #authorities: { stamp: string; pem: string } | undefined;

  constructor(home: string, options: SettingsOptions & { keyring?: SystemKeyring } = {}) {
    super(home, options);
    this.profiles = new Profiles(this, options);
  }

  /** Follows every change. A password in the keyring needs `profiles.unlockActive` first. */
  readonly route: Router = (url) => {
    const source = this.profiles.active();
    if (this.#routing?.source !== source) this.#routing = { source, router: this.#routerFor(source) };
    return this.#routing.router(url);
  };

  /** `route`, with the active profile's password fetched from the keyring. */
  async router(): Promise<Router> {
    await this.profiles.unlockActive();
    return this.route;
  }

  /** The PEM text of EXTRA_CA_CERTS, which is read again when the setting or its file changes. */
  extraCaCerts(): string | undefined {
    const path = this.get('EXTRA_CA_CERTS');
    if (path === '') return undefined;
    const stamp = `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`;
    if (this.#authorities?.stamp !== stamp)
      this.#authorities = { stamp, pem: readAuthorities(path, this.whereGiven('EXTRA_CA_CERTS')) };
    return this.#authorities.pem;
  }

  /** Only those that are set, so that a cache keeps its own for the rest. */
  limits(): StoreLimits {
    const cache = this.get('CACHE_MAX_BYTES');
    const entry = this.get('ENTRY_MAX_BYTES');
    return {
      ...(cache !== '' && { maxCacheBytes: cache !== 'off' && cache }),
      ...(entry !== '' && { maxEntryBytes: entry !== 'off' && entry }),
      ...(this.isSet('HISTORY_VERSIONS') && { maxVersions: this.get('HISTORY_VERSIONS') }),
    };
  }

  /** Also refuses a profile or a file that does not exist. */
  override check(name: string, given: unknown): unknown {
    const value = super.check(name, given);
    if (typeof value !== 'string' || value === '') return value;
    const setting = settingNamed(name);
    if (setting.name === 'EXTRA_CA_CERTS') readAuthorities(value, '');
    return setting.name === 'PROXY_PROFILE' ? this.profiles.settingFor(value) : value;
  }

  override state(name: string): SettingState {
    const state = super.state(name);
    try {
      if (state.origin !== 'default') this.check(name, state.value);
      return state;
    } catch (error) {
      return { ...state, problem: messageOf(error) };
    }
  }

  #routerFor(choice: ReturnType<Profiles['active']>): Router {
    if (choice === 'environment') return routerFor(undefined, '', this.env);
    if (choice === 'direct') return () => ({ proxy: null, rule: 'The setting PROXY_PROFILE is “direct”.' });
    const router = routerFor(choice.proxy, choice.bypass);
    return (url) => {
      const route = router(url);
      // Only now is the password needed, so that hits and bypassed hosts work without it.
      if (route.proxy === null) return route;
      return { proxy: this.profiles.reveal(choice).proxy, rule: `The profile “${choice.name}” is active.` };
    };
  }
}

function readAuthorities(path: string, where: string): string {
  try {
    return readPem(path, 'file');
  } catch (cause) {
    throw new CachescopeError('INVALID_SETTING', `EXTRA_CA_CERTS${where}: ${messageOf(cause)}`, { cause });
  }
}
