import { globSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RELATIVE_IMPORT = /(?:from |import ?\(?)['"](\.[^'"]*)\.ts['"]/g;

/** tsc declares every file that the library runs. Users need only those that its public types lead to. */
export function dropUnreachableDeclarations(folder: string, entries: string[]): void {
  const reached = new Set(entries.map((entry) => join(folder, entry)));
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const name of globSync('**/*.d.ts', { cwd: folder })) {
    if (!reached.has(join(folder, name))) rmSync(join(folder, name));
  }
}
