import { cpSync, globSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RELATIVE_IMPORT = /((?:from |import ?\(?)['"])(\.[^'"]*)\.ts(?=['"])/g;

/** Makes what tsc has declared in `folder` fit for any user's compiler, as ES modules there and as CommonJS beside it. */
export function publishDeclarations(folder: string, sources: string[]): void {
  // tsc declares every file that the library runs. Users need only those that its public types lead to.
  const reached = new Set(sources.map((source) => join(folder, source.replace(/\.ts$/, '.d.ts'))));
  for (const file of reached) {
    const text = readFileSync(file, 'utf8');
    for (const [, , path] of text.matchAll(RELATIVE_IMPORT)) reached.add(join(dirname(file), `${path}.d.ts`));
    writeFileSync(file, text.replace(RELATIVE_IMPORT, '$1$2.js'));
  }
  for (const name of globSync('**/*.d.ts', { cwd: folder })) {
    if (!reached.has(join(folder, name))) rmSync(join(folder, name));
  }
  cpSync(folder, `${folder}-cjs`, { recursive: true });
  writeFileSync(join(`${folder}-cjs`, 'package.json'), '{ "type": "commonjs" }\n');
}
