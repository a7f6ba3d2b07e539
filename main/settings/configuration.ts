import type { SettingState } from '../../shared/contract/settings.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { settingNamed } from '../../shared/settings/read.ts';
import type { HttpOptions } from '../client/http.ts';
import { readPem } from '../client/transport/pem.ts';
import { type Router, routerFor } from '../client/transport/proxy/routing.ts';
import type { Store, StoreLimits } from '../store/store.ts';
import type { SystemKeyring } from './passwords.ts';
import { Profiles } from './profiles.ts';
import { Settings, type SettingsOptions } from './settings.ts';

type Connection = Required<
  Pick<HttpOptions, 'proxy' | 'fallbackToDirect' | 'timeoutMs' | 'maxDecodedBytes'>
> &
  Pick<HttpOptions, 'extraCaCerts'>;

type Scraping = Required<
  Pick<HttpOptions, 'defaultMaxAge' | 'rememberRedirects' | 'offline' | 'rules' | 'throttles'>
>;

/** The settings and the proxy profiles together, and the connections that they ask for. */
export class Configuration extends Settings {
  readonly profiles: Profiles;
  #routing: { source: unknown; router: Router } | undefined;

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

  /** The route is live. The rest is as it is now. */
  connection(): Connection {
    const authorities = this.get('EXTRA_CA_CERTS');
    return {
      proxy: (url) => this.route(url).proxy ?? false,
      fallbackToDirect: this.get('PROXY_FALLBACK_DIRECT'),
      extraCaCerts:
        authorities === '' ? undefined : readAuthorities(authorities, this.whereGiven('EXTRA_CA_CERTS')),
      timeoutMs: Math.round(this.get('TIMEOUT') * 1000),
      maxDecodedBytes: this.get('MAX_DECODED_BYTES'),
    };
  }

  /** Functions, so that each request sees the settings as they are then. */
  scraping(): Scraping {
    return {
      defaultMaxAge: () => this.get('MAX_AGE_DEFAULT'),
      rememberRedirects: () => this.get('ENABLE_REDIRECT_CACHING'),
      offline: () => this.get('OFFLINE'),
      rules: () => this.get('RULES'),
      throttles: () => this.get('THROTTLES'),
    };
  }

  /** Only those that are set, so that a cache keeps its own for the rest. */
  limits(): StoreLimits {
    const cache = this.get('CACHE_MAX_BYTES');
    const entry = this.get('ENTRY_MAX_BYTES');
    return {
      ...(cache !== '' && { maxCacheBytes: cache !== 'off' && cache }),
      ...(entry !== '' && { maxEntryBytes: entry !== 'off' && entry }),
    };
  }

  /** Has `store` follow the limits from now on. */
  limit(store: Store | undefined): void {
    store?.followLimits?.(() => this.limits());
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
