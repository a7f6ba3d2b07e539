import { spawnSync } from 'node:child_process';
import { chmod, copyFile, writeFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import type { RolldownOutput } from 'rolldown';
import manifest from '../../package.json' with { type: 'json' };
import { publishDeclarations } from './declarations.ts';
import type { Part } from './incremental.ts';
import { licensesOf } from './licenses.ts';

const EVERY_PART = ['package.json', 'package-lock.json', 'tsconfig.json', 'tools/build', 'shared'];
const RUNTIME_PACKAGES = ['electron', ...Object.keys(manifest.dependencies)];

/** All else is bundled. A package stays a dependency if it is native or large, or if users meet its objects. */
function isExternal(id: string): boolean {
  return isBuiltin(id) || RUNTIME_PACKAGES.some((name) => id === name || id.startsWith(`${name}/`));
}

const LIBRARY = { library: 'app/library/index.ts', testing: 'app/library/testing.ts' };

async function buildPrograms(folder: string): Promise<void> {
  const { build } = await import('rolldown');
  const common = { platform: 'node', external: isExternal, transform: { target: 'node20.18' } } as const;
  const modules = await build({
    ...common,
    input: {
      ...LIBRARY,
      cli: 'app/cli/main.ts',
      desktop: 'app/desktop/main.ts',
      worker: 'app/worker/main.ts',
    },
    // Chunks lie beside the entries, which app/installation.ts relies on. Their names and exports
    // are stable, so that a running program can still load one after a rebuild.
    output: { dir: folder, chunkFileNames: 'chunk-[name].js', minifyInternalExports: false },
  });
  await chmod(join(folder, 'cli.js'), 0o755);
  const asCommonJs = (input: Record<string, string>, chunkFileNames: string): Promise<RolldownOutput> =>
    build({
      ...common,
      input,
      output: {
        dir: folder,
        format: 'cjs',
        entryFileNames: '[name].cjs',
        chunkFileNames,
        minifyInternalExports: false,
        dynamicImportInCjs: false,
        minify: { mangle: false, compress: false, codegen: { removeWhitespace: true, asciiOnly: true } },
      },
    });
  // As CommonJS, a command starts in half the time: importing a built-in module runs all its getters.
  const cli = await asCommonJs({ 'cli-program': 'app/cli/program.ts' }, 'cli-[name].cjs');
  // For Jest, and for a Node that cannot require an ES module. Others get the same copy by require and by import.
  const library = await asCommonJs(LIBRARY, 'library-[name].cjs');

  // A sandboxed preload script has to be one CommonJS file.
  await build({
    ...common,
    input: 'app/desktop/preload.ts',
    output: { file: join(folder, 'preload.cjs'), format: 'cjs' },
  });
  await build({
    ...common,
    input: 'app/node-preload/main.ts',
    output: { file: join(folder, 'node-preload.cjs'), format: 'cjs' },
  });
  await writeFile(join(folder, 'licenses.md'), licensesOf([modules, cli, library]));
  await copyFile('app/desktop/icon.png', join(folder, 'icon.png'));
}

async function buildRenderer(folder: string): Promise<void> {
  const { build } = await import('vite');
  await build({
    configFile: 'vite.config.ts',
    logLevel: 'warn',
    // The renderer's libraries are bundled, so their licences have to travel with it.
    build: { outDir: join(folder, 'renderer'), license: { fileName: 'licenses.md' } },
  });
}

async function buildTypes(folder: string): Promise<void> {
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'tools/build/tsconfig.types.json'];
  const run = spawnSync(process.execPath, [...tsc, '--outDir', join(folder, 'types')], { encoding: 'utf8' });
  if (run.status !== 0) throw new Error(run.stdout + run.stderr);
  publishDeclarations(join(folder, 'types'), Object.values(LIBRARY));
}

export const PARTS: Part[] = [
  { name: 'programs', inputs: [...EVERY_PART, 'app', 'main'], build: buildPrograms },
  { name: 'renderer', inputs: [...EVERY_PART, 'renderer', 'vite.config.ts'], build: buildRenderer },
  { name: 'types', inputs: [...EVERY_PART, 'app/library', 'main'], build: buildTypes },
];
