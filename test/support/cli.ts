import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { builtFile, ROOT } from '../../app/installation.ts';

const built = new Set<string>();

/** Brings a part of dist/ up to date, once in each test process. */
export function ensureBuilt(part: 'programs' | 'renderer') {
  if (!built.has(part))
    execFileSync(process.execPath, ['tools/build.ts', part], { cwd: ROOT, stdio: 'pipe' });
  built.add(part);
}

export interface CliOptions {
  /** Becomes CACHESCOPE_HOME and the working folder, so that no test touches the user's own cache. */
  home: string;
  env?: NodeJS.ProcessEnv;
  stdin?: string;
}

/** Starts the built CLI. */
export function spawnCli(args: string[], { home, env, stdin }: CliOptions) {
  ensureBuilt('programs');
  const child = spawn(process.execPath, [builtFile('cli.js'), ...args], {
    cwd: home,
    env: { ...process.env, CACHESCOPE_HOME: home, ...env },
  });
  child.stdin.end(stdin);
  return child;
}

export async function outcomeOf(child: ChildProcessWithoutNullStreams) {
  const [bytes, stderr, [code]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, bytes, stdout: bytes.toString(), stderr };
}

/** Runs the built CLI to its end. */
export function runCli(args: string[], options: CliOptions) {
  return outcomeOf(spawnCli(args, options));
}

/** Runs a command that must succeed, with `--json`, and parses what it prints. */
export async function runCliJson(args: string[], options: CliOptions) {
  const { code, stdout, stderr } = await runCli([...args, '--json'], options);
  if (code !== 0) throw new Error(`cachescope ${args.join(' ')} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
