import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import envPaths from 'env-paths';
import { versionOf } from '../../app/installation.ts';

/** The PATH of a user's shell, without the folders that npm adds for a script. */
const SHELL_PATH = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));

function majorOf(node: string) {
  return Number.parseInt(execFileSync(node, ['-p', 'process.versions.node'], { encoding: 'utf8' }), 10);
}

/** The running Node, or one on PATH, if it has this major version. */
export function findNode(major: number) {
  const nodes = [process.execPath, ...SHELL_PATH.map((folder) => join(folder, 'node'))];
  return nodes.find((node) => existsSync(node) && majorOf(node) === major);
}

/** A user's own project in `folder`, in which `node` means the given one. */
export function projectIn(folder: string, node: string) {
  // npm passes the checkout's prefix and script approvals on to its scripts.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|allow_scripts))/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [join(folder, 'node_modules/.bin'), dirname(node), ...SHELL_PATH].join(delimiter),
    CACHESCOPE_HOME: join(folder, 'home'),
  };
  const sqlite = join(folder, 'node_modules/better-sqlite3');

  async function run(program: string, args: string[], extraEnv = {}) {
    const options = { cwd: folder, env: { ...env, ...extraEnv } };
    const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
      throw new Error(`${error.message}${error.stdout}`);
    });
    return stdout;
  }

  /** better-sqlite3 12 fetches or compiles its binary in an install script. The result is kept. */
  async function provideSqliteBinary() {
    if (existsSync(join(sqlite, 'prebuilds'))) return;
    const binary = join(sqlite, 'build/Release/better_sqlite3.node');
    const name = `better-sqlite3-${versionOf(sqlite)}-node${majorOf(node)}-${process.arch}.node`;
    const kept = join(envPaths('cachescope-tests', { suffix: '' }).cache, name);
    if (existsSync(kept)) return cpSync(kept, binary);
    // Unoptimised, it compiles several times as fast.
    await run('npm', ['rebuild', 'better-sqlite3'], { CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: 'max' });
    cpSync(binary, kept);
  }

  async function install(packages: string[]) {
    cpSync(join(import.meta.dirname, 'consumer'), folder, { recursive: true });
    const manifest = { private: true, type: 'module', allowScripts: { 'better-sqlite3': true } };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    await run('npm', ['install', '--ignore-scripts', '--prefer-offline', '--no-audit', ...packages]);
    await provideSqliteBinary();
  }

  return { folder, env, sqlite, run, install };
}
