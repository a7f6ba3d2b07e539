import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { EXCEPTIONS } from './conformance/exceptions.ts';
import { failuresOf, fetchSuite, listTests, type Results } from './conformance/suite.ts';

const KINDS = ['required', 'optimal'] as const;
const PEERS = ['squid', 'apache', 'trafficserver', 'varnish', 'nginx'];

const suite = fetchSuite();
const home = mkdtempSync(join(tmpdir(), 'cachescope-conformance-'));
const servers: ChildProcess[] = [];

/** Starts a server, and gives the address on its first line. */
async function start(args: string[], env: Record<string, string>): Promise<string> {
  const server = spawn(process.execPath, args, { cwd: suite, env, stdio: ['ignore', 'pipe', 'ignore'] });
  servers.push(server);
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), once(server, 'exit')]);
  const address = /http:\/\/127\.0\.0\.1:\d+/.exec(String(line))?.[0];
  if (address === undefined) throw new Error(`${args.join(' ')} did not start listening on loopback.`);
  return address;
}

async function runSuite(): Promise<Results> {
  const origin = await start(
    ['--import', resolve('tools/conformance/loopback-only.ts'), 'server/server.mjs'],
    {
      npm_config_protocol: 'http',
      npm_config_port: '0',
      npm_config_pidfile: join(home, 'origin.pid'),
    },
  );
  const proxy = await start(
    [resolve('dist/cli.js'), 'serve', '--shared', '--origin', origin, '--port', '0'],
    { CACHESCOPE_HOME: home },
  );
  const env = { npm_config_base: proxy, npm_package_config_id: '' };
  const { stdout } = await promisify(execFile)(process.execPath, ['--no-warnings', 'cli.mjs'], {
    cwd: suite,
    env,
  });
  return JSON.parse(stdout);
}

const tests = await listTests(suite);
const results = await runSuite().finally(async () => {
  await Promise.all(servers.map((server) => server.kill() && once(server, 'exit')));
  rmSync(home, { recursive: true });
});

function scoreLine(name: string, of: Results): string {
  const scores = KINDS.map((kind) => {
    const { failed, total } = failuresOf(tests, of, kind);
    return `${total - failed.length} of ${total} ${kind}`;
  });
  return `${name.padEnd(26)}${scores.join(', ')}`;
}

console.log(scoreLine('Cachescope', results));
for (const peer of PEERS) {
  console.log(
    scoreLine(`${peer} (published)`, JSON.parse(readFileSync(join(suite, `results/${peer}.json`), 'utf8'))),
  );
}

const excepted = EXCEPTIONS.flatMap((exception) => exception.tests);
const failed = KINDS.flatMap((kind) => failuresOf(tests, results, kind).failed);
const complaints = [
  ...failed
    .filter((id) => !excepted.includes(id))
    .map(
      (id) => `Regression: ${id}: ${results[id] === true ? 'a test that it depends on fails' : results[id]}`,
    ),
  ...excepted
    .filter((id) => !failed.includes(id))
    .map((id) => `${id} now passes. Take it off the list of exceptions.`),
];
for (const complaint of complaints) console.error(complaint);
process.exitCode = complaints.length > 0 ? 1 : 0;
