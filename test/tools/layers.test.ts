import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const ROWS = [
  ['inspector'],
  ['transfer'],
  ['proxy', 'sources', 'www'],
  ['settings', 'testing'],
  ['client'],
  ['store'],
  ['policy', 'content'],
];

/** The files, of those given, that the project's linter finds to break `rule`. */
function offenders(files, rule) {
  const root = scratchFolder();
  copyFileSync('biome.json', join(root, 'biome.json'));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const args = ['lint', '--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout } = spawnSync(
    process.execPath,
    [resolve('node_modules/@biomejs/biome/bin/biome'), ...args],
    { cwd: root, encoding: 'utf8' },
  );
  return [...stdout.matchAll(new RegExp(`${rule},file=[^,]*?(main/\\w+/[\\w/]+\\.ts)`, 'g'))]
    .map(([, path]) => path)
    .sort();
}

test('the linter lets a folder of main/ import from the rows below its own, and from no other', () => {
  const folders = ROWS.flatMap((names, row) => names.map((name) => ({ name, row })));
  const imports = folders.flatMap((from) =>
    folders
      .filter((to) => to !== from)
      .flatMap((to) =>
        [
          ['', '..'],
          ['deep/', '../..'],
        ].map(([folder, up]) => ({
          path: `main/${from.name}/${folder}${to.name}.ts`,
          text: `import '${up}/${to.name}/file.ts';\n`,
          isAllowed: to.row > from.row,
        })),
      ),
  );
  const files = Object.fromEntries(imports.map(({ path, text }) => [path, text]));
  const forbidden = imports.filter(({ isAllowed }) => !isAllowed).map(({ path }) => path);
  expect(offenders(files, 'noRestrictedImports')).toEqual(forbidden.sort());
});

test('the linter rejects a ring of type imports', () => {
  const files = {
    'main/client/a.ts': "import type { B } from './b.ts';\nexport type A = B[];\n",
    'main/client/b.ts': "import type { A } from './a.ts';\nexport type B = { a: A };\n",
  };
  expect(offenders(files, 'noImportCycles')).toEqual(Object.keys(files));
});
