import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { startOrigin } from '../support/origin.ts';

assert.equal(process.platform, 'win32', 'Run these with npm run test:windows.');

const CLI = join(import.meta.dirname, '../../dist/cli.js');
const scratch = mkdtempSync(join(tmpdir(), 'cachescope-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];

const FRESH = { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/plain' };

/** Answers every path with a cacheable page that names it. */
export async function pagesOrigin(options = {}) {
  const origin = await startOrigin({ '*': ({ url }) => ({ headers: FRESH, body: `page ${url}` }) }, options);
  after(() => origin.close());
  return origin;
}

/** A home with a space and an accent in its name, as many users have, and the built CLI in it. */
export function newHome(env = {}) {
  const home = mkdtempSync(join(scratch, 'René Doe '));
  const options = { cwd: home, env: { ...process.env, CACHESCOPE_HOME: home, ...env } };
  const cli = (...args) =>
    new Promise((resolve) => {
      execFile(process.execPath, [CLI, ...args], options, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
  return {
    home,
    cli,
    spawnCli: (...args) => spawn(process.execPath, [CLI, ...args], options),
    async json(...args) {
      const { code, stdout, stderr } = await cli(...args, '--json');
      assert.equal(code, 0, stderr);
      return JSON.parse(stdout);
    },
    copySample(name, to) {
      cpSync(join(import.meta.dirname, '../fixtures/caches', name), join(home, to), {
        recursive: true,
        filter: () => true,
      });
      return join(home, to);
    },
  };
}
