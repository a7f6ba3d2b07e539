import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The package's folder. This file is one level below it, both as source and once bundled. */
export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export function builtFile(name: string): string {
  return join(ROOT, 'dist', name);
}

export function versionOf(packageFolder: string): string {
  return JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8')).version;
}
