import { join, resolve } from 'node:path';
import envPaths from 'env-paths';

/** The folder of the default cache and the settings: CACHESCOPE_HOME, or the platform's folder for app data. */
export function cachescopeHome(): string {
  const override = process.env.CACHESCOPE_HOME;
  return override ? resolve(override) : envPaths('cachescope', { suffix: '' }).data;
}

export function defaultCachePath(home: string = cachescopeHome()): string {
  return join(home, 'cache.db');
}
