import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { startOrigin } from './origin.ts';

const FRESH = { 'Cache-Control': 'public, max-age=3600' };

/** Bytes that do not compress. */
export const noise = (seed: string, outputLength: number) =>
  createHash('shake256', { outputLength }).update(seed).digest();

/** The room that a folder takes, by `du`. */
export const du = (folder: string) =>
  Number.parseInt(execFileSync('du', ['-sB1', folder], { encoding: 'utf8' }), 10);

export function writeFiles(folder: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** An npm registry that has version 1.0.0 of each package, with this many bytes, and real npm with its cache in `folder`. */
export async function startNpmRegistry(folder: string, sizes: Record<string, number>) {
  const origin = await startOrigin();
  const version = '1.0.0';
  for (const [name, size] of Object.entries(sizes)) {
    writeFiles(folder, {
      'package/package.json': JSON.stringify({ name, version }),
      'package/data': noise(name, size),
    });
    execFileSync('tar', ['-czf', 'package.tgz', 'package'], { cwd: folder });
    const body = readFileSync(join(folder, 'package.tgz'));
    const path = `/${name}/-/${name.split('/').at(-1)}-${version}.tgz`;
    const dist = {
      tarball: origin.url(path),
      integrity: `sha512-${createHash('sha512').update(body).digest('base64')}`,
    };
    origin.routes[path] = { headers: FRESH, body };
    origin.routes[`/${name.replace('/', '%2f')}`] = {
      headers: { ...FRESH, 'Content-Type': 'application/json' },
      body: JSON.stringify({
        name,
        'dist-tags': { latest: version },
        versions: { [version]: { name, version, dist } },
      }),
    };
  }

  const cache = join(folder, 'npm');
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
  const options = [
    '--cache',
    cache,
    '--registry',
    origin.url('/'),
    '--no-audit',
    '--no-fund',
    '--no-update-notifier',
    '--logs-max=0',
  ];
  let projects = 0;
  /** Runs in a new project each time. */
  function npm(...args: string[]) {
    const cwd = join(folder, `project-${projects++}`);
    writeFiles(cwd, { 'package.json': '{}' });
    return promisify(execFile)('npm', [...args, ...options], { cwd, env });
  }
  return { origin, npm, cache: join(cache, '_cacache') };
}
