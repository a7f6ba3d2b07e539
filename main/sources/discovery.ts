import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { posix, win32 } from 'node:path';
import type { FoundCache } from '../../shared/contract/caches.ts';

interface Machine {
  platform: NodeJS.Platform;
  home: string;
  env: NodeJS.ProcessEnv;
  exists(path: string): boolean;
  /** The names in a folder. */
  list?(path: string): string[];
  /** The working folder, in which some libraries keep their caches. */
  cwd?: string;
}

type System = 'linux' | 'darwin' | 'win32';

/** Where one user's programs keep things. */
interface Places {
  system: System;
  home: string;
  caches: string;
  appData: string;
  join(...parts: string[]): string;
  /** The absolute folder that an environment variable names. */
  folderIn(variable: string): string | undefined;
}

/** Each browser's folder of profiles, within the user's caches. */
const BROWSERS: Record<string, Record<System, string>> = {
  Chrome: { linux: 'google-chrome', darwin: 'Google/Chrome', win32: 'Google/Chrome/User Data' },
  Chromium: { linux: 'chromium', darwin: 'Chromium', win32: 'Chromium/User Data' },
  Edge: { linux: 'microsoft-edge', darwin: 'Microsoft Edge', win32: 'Microsoft/Edge/User Data' },
  Brave: {
    linux: 'BraveSoftware/Brave-Browser',
    darwin: 'BraveSoftware/Brave-Browser',
    win32: 'BraveSoftware/Brave-Browser/User Data',
  },
};
const PROFILES = ['Default', ...Array.from({ length: 20 }, (_, index) => `Profile ${index + 1}`)];

/** Each app's folder within the user's application data. */
const ELECTRON_APPS = {
  'VS Code': 'Code',
  Slack: 'Slack',
  Discord: 'discord',
  Postman: 'Postman',
  Obsidian: 'obsidian',
};

function placesOn({ platform, home, env }: Machine): Places {
  const system = platform === 'win32' || platform === 'darwin' ? platform : 'linux';
  const { join, isAbsolute } = system === 'win32' ? win32 : posix;
  const folderIn = (variable: string): string | undefined =>
    [env[variable], env[variable.toUpperCase()]]
      .map((value) => value?.replace(/^~(?=[\\/])/, () => home))
      .find((value) => value !== undefined && isAbsolute(value));
  const { caches, appData } = {
    linux: {
      caches: folderIn('XDG_CACHE_HOME') ?? join(home, '.cache'),
      appData: folderIn('XDG_CONFIG_HOME') ?? join(home, '.config'),
    },
    darwin: { caches: join(home, 'Library/Caches'), appData: join(home, 'Library/Application Support') },
    win32: {
      caches: folderIn('LOCALAPPDATA') ?? join(home, 'AppData/Local'),
      appData: folderIn('APPDATA') ?? join(home, 'AppData/Roaming'),
    },
  }[system];
  return { system, home, caches, appData, join, folderIn };
}

/** A tool's usual folder counts even where a variable moves it, as older runs may have filled it. */
function toolCaches({ system, home, caches, join, folderIn }: Places): FoundCache[] {
  const isWindows = system === 'win32';
  const npm = [folderIn('npm_config_cache'), isWindows ? join(caches, 'npm-cache') : join(home, '.npm')];
  const pip = [folderIn('PIP_CACHE_DIR'), join(caches, isWindows ? 'pip/Cache' : 'pip')];
  const within = (folders: (string | undefined)[], child: string, name: string): FoundCache[] =>
    folders
      .filter((folder) => folder !== undefined)
      .map((folder) => ({ name, location: join(folder, child) }));
  return [
    ...within(npm, '_cacache', 'npm'),
    ...within(pip, 'http-v2', 'pip'),
    ...within(pip, 'http', 'pip before 23.3'),
    ...within([caches], 'http_cache.sqlite', 'requests-cache'),
    ...within([caches], 'http_cache', 'requests-cache'),
    ...within(system === 'win32' ? [] : ['/var/cache', '/usr/local/var/cache'], 'nginx', 'nginx'),
  ];
}

function projectCaches({ join }: Places, cwd: string): FoundCache[] {
  const places = [
    ['Scrapy', '.scrapy/httpcache'],
    ['hishel', '.cache/hishel/hishel_cache.db'],
    ['requests-cache', 'http_cache.sqlite'],
    ['requests-cache', 'http_cache'],
  ];
  return places.map(([name = '', path = '']) => ({ name, location: join(cwd, path) }));
}

/** A profile's folder is named by a random word, a dot, and its name. */
function firefoxCaches(
  { system, home, caches, join }: Places,
  list: (path: string) => string[],
): FoundCache[] {
  const parents = {
    linux: [
      caches,
      join(home, 'snap/firefox/common/.cache'),
      join(home, '.var/app/org.mozilla.firefox/cache'),
    ].map((folder) => join(folder, 'mozilla/firefox')),
    darwin: [join(caches, 'Firefox/Profiles')],
    win32: [join(caches, 'Mozilla/Firefox/Profiles')],
  }[system];
  return parents.flatMap((parent) =>
    list(parent).map((profile) => ({
      name: `Firefox, ${profile.replace(/^[^.]*\./, '')}`,
      location: join(parent, profile, 'cache2'),
    })),
  );
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function chromiumCaches({ system, caches, appData, join }: Places): FoundCache[] {
  const browsers = Object.entries(BROWSERS).flatMap(([browser, folders]) =>
    PROFILES.map((profile) => ({
      name: profile === 'Default' ? browser : `${browser}, ${profile}`,
      location: join(caches, folders[system], profile, 'Cache'),
    })),
  );
  const apps = Object.entries(ELECTRON_APPS).map(([name, folder]) => ({
    name,
    location: join(appData, folder, 'Cache'),
  }));
  return [...browsers, ...apps];
}

/** The caches that exist in their usual places. None is opened, so one may still turn out unreadable. */
export function discoverCaches(
  machine: Machine = {
    platform: process.platform,
    home: homedir(),
    env: process.env,
    exists: existsSync,
    list: namesIn,
    cwd: process.cwd(),
  },
): FoundCache[] {
  const places = placesOn(machine);
  const found = [
    ...toolCaches(places),
    ...(machine.cwd ? projectCaches(places, machine.cwd) : []),
    ...chromiumCaches(places),
    ...firefoxCaches(places, machine.list ?? (() => [])),
  ].filter(({ location }) => machine.exists(location));
  return [...new Map(found.map((cache) => [cache.location, cache])).values()];
}
