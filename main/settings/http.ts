import { HttpClient } from '../client/http-client.ts';
import type { OptionsSpec } from '../client/option-names.ts';
import { checkedOptions } from '../client/option-names.ts';
import { CLIENT_NAMES, CLIENT_OPTIONS } from '../client/options.ts';
import type { ClientOptions, PipelineOptions } from '../client/pipeline.ts';
import { defaultCachePath } from '../home.ts';
import type { Configuration } from './configuration.ts';
import { configurationOf } from './configuration.ts';

export interface HttpOptions extends ClientOptions {
  /**
   * Use the default cache, and follow the user's rules, throttles, proxy profile, timeout and offline switch
   * as they change. The options given beside it win. @default false
   */
  settings?: boolean;
}

const HTTP_OPTIONS: OptionsSpec = { ...CLIENT_OPTIONS, names: { ...CLIENT_NAMES, settings: true } };

/** An HTTP client with a cache. Connections stay open between requests. */
export class Http extends HttpClient {
  constructor(given?: HttpOptions) {
    const options = checkedOptions(given, HTTP_OPTIONS) ?? {};
    super(options.settings ? withUserSettings(options) : options);
  }

  /** The test doubles read no settings, and so stand on the base class. They are an `Http` all the same. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` may be a subclass, whose test must stay the usual one.
    return Object.prototype.isPrototypeOf.call((this === Http ? HttpClient : this).prototype, Object(value));
  }
}

let sharedHttp: Http | undefined;

/**
 * The client of every function that is given none. It is opened at its first use and never closed,
 * since idle connections do not keep a process alive.
 */
export function defaultHttp(): Http {
  sharedHttp ??= new Http({ settings: true });
  return sharedHttp;
}

/** `given`, on the default cache and with the settings of the user's home folder. */
export function withUserSettings(given: PipelineOptions): PipelineOptions {
  return followSettings(configurationOf(), { ...given, cache: given.cache ?? defaultCachePath() });
}

/** The one way from settings to a pipeline: what `given` leaves out is asked of `settings` whenever it is needed. */
export function followSettings(settings: Configuration, given: PipelineOptions): PipelineOptions {
  const followed: PipelineOptions = {
    proxy: (url) => settings.route(url).proxy ?? false,
    unlockProxy: () => settings.profiles.unlockActive(),
    fallbackToDirect: () => settings.get('PROXY_FALLBACK_DIRECT'),
    extraCaCerts: () => settings.extraCaCerts(),
    timeoutMs: () => Math.round(settings.get('TIMEOUT') * 1000),
    maxDecodedBytes: () => settings.get('MAX_DECODED_BYTES'),
    maxCacheBytes: () => settings.limits().maxCacheBytes,
    maxEntryBytes: () => settings.limits().maxEntryBytes,
    maxVersions: () => settings.limits().maxVersions,
    secretNames: () => settings.get('SECRET_NAMES'),
    defaultMaxAge: () => settings.get('MAX_AGE_DEFAULT'),
    rememberRedirects: () => settings.get('ENABLE_REDIRECT_CACHING'),
    offline: () => settings.get('OFFLINE'),
    rules: () => settings.get('RULES'),
    followsRules: given.rules === undefined || given.via === 'proxy',
    throttles: () => settings.get('THROTTLES'),
  };
  return {
    ...followed,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}
