import { resolve } from 'node:path';
import type { HttpOptions } from '../client/http.ts';
import type { Router } from '../client/transport/proxy/routing.ts';
import { cachescopeHome } from '../home.ts';
import { Configuration } from './configuration.ts';

const configurations = new Map<string, Configuration>();

/** One for each home folder. Its first use warns of names in the file that are not settings. */
export function configurationOf(home: string = cachescopeHome()): Configuration {
  const folder = resolve(home);
  let configuration = configurations.get(folder);
  if (configuration === undefined) {
    configuration = new Configuration(folder);
    configurations.set(folder, configuration);
    for (const warning of configuration.report().warnings) process.emitWarning(warning, 'CachescopeWarning');
  }
  return configuration;
}

/** The options that the user's settings ask for. The route, rules, throttles and switches follow later changes. */
export function configuredOptions(home?: string): HttpOptions {
  const configuration = configurationOf(home);
  return { ...configuration.connection(), ...configuration.scraping(), ...configuration.limits() };
}

/** The route that the active profile, or else the environment, gives each URL. */
export function configuredRouter(home?: string): Router {
  return configurationOf(home).route;
}
