import { statSync } from 'node:fs';
import { join } from 'node:path';
import { CachescopeError, codeOf } from '../../../shared/errors.ts';
import { cacache } from '../formats/cacache/format.ts';
import { cacheControl } from '../formats/cachecontrol/format.ts';
import { chromiumBlockfile } from '../formats/chromium/blockfile.ts';
import { chromium } from '../formats/chromium/simple.ts';
import { chromiumSql } from '../formats/chromium/sql.ts';
import { firefox } from '../formats/firefox.ts';
import { har } from '../formats/har/format.ts';
import { hishel } from '../formats/hishel.ts';
import { httplib2 } from '../formats/httplib2/format.ts';
import { nginx } from '../formats/nginx.ts';
import { okhttp } from '../formats/okhttp.ts';
import { requestsCache } from '../formats/requests-cache/database.ts';
import { requestsCacheFiles } from '../formats/requests-cache/files.ts';
import { scrapy } from '../formats/scrapy.ts';
import { tendril } from '../formats/tendril/format.ts';
import { undici } from '../formats/undici.ts';
import { Folder } from './folder.ts';
import type { Format } from './format.ts';
import { tablesOf } from './sqlite-file.ts';
import { readSqliteHeader } from './sqlite-header.ts';

/** The first that recognises a path reads it. */
const FORMATS: readonly Format[] = [
  tendril,
  requestsCache,
  cacache,
  cacheControl,
  chromium,
  chromiumBlockfile,
  chromiumSql,
  firefox,
  okhttp,
  nginx,
  scrapy,
  requestsCacheFiles,
  httplib2,
  undici,
  hishel,
  har,
];

const MAX_DEPTH = 4;
const MAX_FOLDERS = 500;
const MAX_NAMED = 8;
const CACHE_FILE = /\.(?:db|har|sqlite3?)$/i;

/** A browser keeps compiled scripts and workers' data in the same kind of files as its HTTP cache. */
const PASSED_OVER = /^(?:\.git|node_modules|Code Cache|Service Worker|.*(?:GPU|Shader|Dawn\w*)Cache|doomed)$/;

/** Caches of one format, such as pip's two, which are then shown as one. Without a format, one of our own. */
interface Detected {
  format: Format | undefined;
  paths: [string, ...string[]];
}

interface Found {
  format: Format | undefined;
  path: string;
}

/** What is at `path`, or in the folders below it. A missing or empty file, or a database, is left for our own store to refuse. */
export function detect(path: string): Detected {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory())
    return { format: stats?.isFile() && stats.size > 0 ? formatOfFile(path) : undefined, paths: [path] };

  const [first, ...others] = search(path);
  if (first === undefined) {
    const names = ['Cachescope', ...FORMATS.map(({ name }) => name)].join(', ');
    throw new CachescopeError(
      'NOT_A_CACHE',
      `No cache was found in ${path}. Choose a cache of one of these: ${names}.`,
    );
  }
  if (
    others.every(({ format }) => format !== undefined && format === first.format) &&
    others.length < MAX_NAMED
  ) {
    return { format: first.format, paths: [first.path, ...others.map((other) => other.path)] };
  }
  const choices = [first, ...others]
    .slice(0, MAX_NAMED)
    .map((found) => `${found.path} (${found.format?.name ?? 'Cachescope'})`);
  throw new CachescopeError(
    'NOT_A_CACHE',
    `${path} holds several caches. Choose one, such as: ${choices.join(', ')}.`,
  );
}

function formatOfFile(path: string): Format | undefined {
  const found = recognise(path, 'file');
  if (found !== undefined || tablesOf(path).length > 0) return found?.format;
  throw new CachescopeError(
    'NOT_A_CACHE',
    `${path} is not a cache: it is not a SQLite database, and not a HAR file. Choose another file, or the folder that holds the cache.`,
  );
}

/** The caches nearest to `root`. */
function search(root: string): Found[] {
  const itself = recognise(root, 'folder');
  if (itself !== undefined) return [itself];
  let unsupported: unknown;
  const attempt = <Result>(look: () => Result[]): Result[] => {
    try {
      return look();
    } catch (error) {
      // A folder that cannot be read is passed over. A format that is not supported is named if nothing else is found.
      if (codeOf(error) === 'NOT_A_CACHE') unsupported ??= error;
      return [];
    }
  };

  let level = [root];
  for (let depth = 0; depth < MAX_DEPTH && level.length > 0; depth++) {
    const children = level.flatMap((path) => attempt(() => childrenOf(path))).slice(0, MAX_FOLDERS);
    const found = children.flatMap(({ path, kind }) => attempt(() => [recognise(path, kind) ?? []].flat()));
    if (found.length > 0) return found;
    level = children.filter(({ kind }) => kind === 'folder').map(({ path }) => path);
  }
  if (unsupported !== undefined) throw unsupported;
  return [];
}

function childrenOf(path: string): { path: string; kind: 'file' | 'folder' }[] {
  const { files, folders } = new Folder(path).list();
  return [
    ...files
      .filter((name) => CACHE_FILE.test(name))
      .map((name) => ({ path: join(path, name), kind: 'file' as const })),
    ...folders
      .filter((name) => !PASSED_OVER.test(name))
      .map((name) => ({ path: join(path, name), kind: 'folder' as const })),
  ];
}

function recognise(path: string, kind: 'file' | 'folder'): Found | undefined {
  if (kind === 'file' && readSqliteHeader(path)?.isOurs) return { format: undefined, path };
  const format = FORMATS.find((candidate) => candidate.recognises(path, kind));
  return format && { format, path };
}
