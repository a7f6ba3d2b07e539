import { spawnSync } from 'node:child_process';
import { chmod, copyFile, writeFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { dropUnreachableDeclarations } from './declarations.ts';
import type { Part } from './incremental.ts';
import { licensesOf } from './licenses.ts';

const EVERY_PART = ['package.json', 'package-lock.json', 'tsconfig.json', 'tools/build', 'shared'];
const RUNTIME_PACKAGES = ['electron', ...Object.keys(manifest.dependencies)];

function isExternal(id: string): boolean {
  return isBuiltin(id) || RUNTIME_PACKAGES.some((name) => id === name || id.startsWith(`${name}/`));
}

/** Small, and needed at every start of the command line. */
const INLINED_IN_CLI = ['commander', 'env-paths', 'stubborn-fs'];

async function buildPrograms(folder: string): Promise<void> {
  const { build } = await import('rolldown');
  const common = { platform: 'node', external: isExternal, transform: { target: 'node20.18' } } as const;
  const modules = await build({
    ...common,
    input: {
      cli: 'app/cli/main.ts',
      library: 'app/library/index.ts',
      testing: 'app/library/testing.ts',
      desktop: 'app/desktop/main.ts',
      worker: 'app/worker/main.ts',
    },
    // Chunks lie beside the entries, which app/installation.ts relies on. Their names and exports
    // are stable, so that a running program can still load one after a rebuild.
    output: { dir: folder, chunkFileNames: 'chunk-[name].js', minifyInternalExports: false },
  });
  await chmod(join(folder, 'cli.js'), 0o755);
  // As CommonJS, a command starts in half the time: importing a built-in module runs all its getters.
  const cli = await build({
    ...common,
    external: (id) => isExternal(id) && !INLINED_IN_CLI.includes(id),
    input: 'app/cli/program.ts',
    output: {
      dir: folder,
      format: 'cjs',
      entryFileNames: 'cli-program.cjs',
      chunkFileNames: 'cli-[name].cjs',
      minifyInternalExports: false,
      dynamicImportInCjs: false,
      minify: { mangle: false, compress: false, codegen: { removeWhitespace: true, asciiOnly: true } },
    },
  });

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
  await writeFile(join(folder, 'licenses.md'), licensesOf([modules, cli]));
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
  dropUnreachableDeclarations(join(folder, 'types'), ['app/library/index.d.ts', 'app/library/testing.d.ts']);
}

export const PARTS: Part[] = [
  { name: 'programs', inputs: [...EVERY_PART, 'app', 'main'], build: buildPrograms },
  { name: 'renderer', inputs: [...EVERY_PART, 'renderer', 'vite.config.ts'], build: buildRenderer },
  { name: 'types', inputs: [...EVERY_PART, 'app/library', 'main'], build: buildTypes },
];
