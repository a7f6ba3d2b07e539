import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type BetterSqlite3 from 'better-sqlite3';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';

export type Database = BetterSqlite3.Database;

const require = createRequire(import.meta.url);
let driver: typeof BetterSqlite3 | undefined;

/** better-sqlite3 13's prebuilt binary needs Node-API 10. An older Node does not refuse it: it crashes. */
function driverWouldCrash(): boolean {
  if (Number(process.versions.napi) >= 10) return false;
  const manifest = require.resolve('better-sqlite3/package.json');
  const { version }: { version: string } = require(manifest);
  const isBuiltHere = existsSync(join(dirname(manifest), 'build', 'Release', 'better_sqlite3.node'));
  return Number.parseInt(version, 10) >= 13 && !isBuiltHere;
}

/** Loads the native module on first use, so that a program without a SQLite cache never needs it. */
export function connect(path: string | Buffer, options?: BetterSqlite3.Options): Database {
  driver ??= loadDriver();
  return new driver(path, options);
}

function loadDriver(): typeof BetterSqlite3 {
  try {
    if (driverWouldCrash()) throw new Error('the installed better-sqlite3 needs Node 22.14 or later');
    const loaded: typeof BetterSqlite3 = require('better-sqlite3');
    // The binary loads with the first connection.
    new loaded(':memory:').close();
    return loaded;
  } catch (cause) {
    throw new CachescopeError('CACHE_UNAVAILABLE', explainLoadFailure(messageOf(cause)), { cause });
  }
}

export function explainLoadFailure(message: string): string {
  const remedy = /GLIBC(?:XX)?_\d/.test(message)
    ? 'Its prebuilt binary needs glibc 2.34, and this system is older. Beside Cachescope, with a compiler at hand, run: npm install better-sqlite3@12 --build-from-source'
    : 'Use a newer Node, or install Cachescope again with this one.';
  return `SQLite does not load in Node ${process.versions.node}: ${message.split('\n', 1)[0]}. ${remedy}`;
}
