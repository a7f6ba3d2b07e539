import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { writeWholeSync } from '../files.ts';

const FILE_NAME = 'recent.json';
const MAX_RECENT = 10;

/** The locations of caches opened before, the latest first. A missing or damaged list is an empty one. */
export function recentCaches(home: string): string[] {
  try {
    return z.array(z.string()).parse(JSON.parse(readFileSync(join(home, FILE_NAME), 'utf8').trim()));
  } catch {
    return [];
  }
}

export function rememberCache(home: string, location: string): void {
  const locations = [...new Set([location, ...recentCaches(home)])].slice(0, MAX_RECENT);

  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    writeWholeSync(join(home, FILE_NAME), `${JSON.stringify(locations, null, 2)}\n`);
  } catch {
    // A home folder that cannot be written is no reason to refuse a cache.
  }
}
