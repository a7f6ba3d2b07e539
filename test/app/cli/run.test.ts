import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { outcomeOf, runCli } from '../../support/cli.ts';
import { fetching, nodeScript, startRunRig } from '../../support/run.ts';
import { scratchFolder } from '../../support/scratch.ts';

const FRESH = { headers: { 'Cache-Control': 'max-age=600' }, body: 'page' };
const NO_STORE = { headers: { 'Cache-Control': 'no-store' }, body: 'page' };

test('input, output, options and the exit code are the program’s, with or without --', async () => {
  const home = scratchFolder();
  const script = join(home, 'echo.js');
  writeFileSync(
    script,
    'console.log(process.argv.slice(2).join()); process.stdin.pipe(process.stdout); process.exitCode = 7;',
  );
  const { code, stdout, stderr } = await runCli(
    ['run', '--max-age', '5', process.execPath, script, '--json', '--help'],
    { home, stdin: 'in' },
  );
  expect([code, stdout]).toEqual([7, '--json,--help\nin']);
  expect(stderr).toContain('No request came through the proxy');
});

test('a program that is missing gives 127 and a remedy', async () => {
  const { code, stderr } = await runCli(['run', '--', 'no-such-program'], { home: scratchFolder() });
  expect([code, stderr]).toEqual([127, expect.stringContaining('there is no such program')]);
});

test.each([
  ['handles', 'process.on("SIGTERM", () => process.exit(3));', [3, null]],
  ['dies of', '', [null, 'SIGTERM']],
])(
  'a signal that the program %s ends the run the same way, and leaves no file',
  async (_, handler, ending) => {
    const { spawn } = await startRunRig();
    const child = spawn([
      'run',
      '--',
      ...nodeScript(`${handler} console.log(process.env.SSL_CERT_FILE); setInterval(() => {}, 1000);`),
    ]);
    const folder = dirname(String((await once(child.stdout, 'data'))[0]).trim());
    for (const name of readdirSync(folder))
      expect(readFileSync(join(folder, name), 'latin1')).not.toContain('PRIVATE KEY');
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual(ending);
    expect(existsSync(folder)).toBe(false);
  },
);

test('the user’s NODE_OPTIONS stay, and a bundle that cannot be read is told of', async () => {
  const { run } = await startRunRig();
  const { stdout, stderr } = await run([], nodeScript('console.log(process.title)'), {
    NODE_OPTIONS: '--title=mine',
    CURL_CA_BUNDLE: 'gone.pem',
  });
  expect([stdout, stderr]).toEqual(['mine\n', expect.stringContaining('CURL_CA_BUNDLE is left out')]);
});

test('a recording is one file, which a replay leaves as it was, and a miss is a listed 504', async () => {
  const { origin, home, run } = await startRunRig({ '*': NO_STORE });
  const recording = ['--cache', 'recording.db'];
  expect((await run(['--offline', ...recording], fetching())).stderr).toContain('There is no recording');
  await run(['--aggressive', ...recording], fetching(origin.url('/a')));
  const bytes = readFileSync(join(home, 'recording.db'));

  const { stdout, stderr } = await run(
    ['--offline', ...recording],
    fetching(origin.url('/a'), origin.url('/b?token=hunter2')),
  );
  expect(stdout).toMatch(/^200 page\n504 Cachescope: .*offline/);
  expect(stderr).toContain(`got a 504:\n  GET ${origin.url('/b?token=••••••')}`);
  expect(origin.requests).toHaveLength(1);
  expect(readdirSync(home).filter((name) => name.startsWith('recording'))).toEqual(['recording.db']);
  expect(readFileSync(join(home, 'recording.db')).equals(bytes)).toBe(true);
});

test('a page that was kept for a cookie replays for that cookie alone', async () => {
  const { origin, run } = await startRunRig({ '*': NO_STORE });
  const as = (cookie) =>
    nodeScript(
      `console.log((await fetch(process.argv[1], { headers: { cookie: '${cookie}' } })).status)`,
      origin.url(),
    );
  await run(['--aggressive'], as('sid=1'));
  expect((await run(['--offline'], as('sid=1'))).stdout).toBe('200\n');
  expect(await run(['--offline'], as('sid=2'))).toMatchObject({
    stdout: '504\n',
    stderr: expect.stringContaining('the cookie “sid” differs'),
  });
});

test('an origin that is not trusted gets no request, and the program a 502', async () => {
  const { origin, run } = await startRunRig({ '*': FRESH });
  const { stdout, stderr } = await run([], fetching(origin.url()), { CACHESCOPE_EXTRA_CA_CERTS: '' });
  expect([stdout, stderr, origin.requests]).toEqual([
    expect.stringMatching(/^502 /),
    expect.stringContaining('certificate'),
    [],
  ]);
});

test('the summary names a changing parameter and a cookie, and their remedies leave no request', async () => {
  const { origin, run, cli } = await startRunRig({ '*': NO_STORE });
  const script = nodeScript(
    `for (const page of [1, 2]) await fetch(process.argv[1] + '?page=' + page + '&_=' + Date.now(), { headers: { cookie: 'sid=' + process.pid } });`,
    origin.url('/list'),
  );
  expect((await run([], script)).stderr).toMatch(/2 × The response says no-store\.\n.*--aggressive/);
  expect((await run(['--aggressive'], script)).stderr).not.toContain('twin');
  const { stderr } = await run(['--aggressive'], script);
  expect(stderr).toMatch(/2 × .*the query parameter “_” differs\.\n.*--ignore-param _/);
  expect(stderr).toMatch(/2 × .*the cookie “sid” differs\.\n.*--identity/);

  const [row] = JSON.parse((await cli(['traffic', '--json', '-n', '1'])).stdout);
  expect(row.why).toBe('The query parameter “_” differs, and the cookie “sid” differs.');
  expect((await cli(['explain', row.entryId])).stdout).toContain(row.twin.text);

  const remedies = ['--aggressive', '--ignore-param', '_', '--identity', 'me'];
  expect((await run(remedies, script)).stderr).not.toContain('parameter');
  expect((await run(remedies, script)).stderr).toMatch(
    /^cachescope: 2 requests, 2 hits, which saved 8 B and \d+ ms\.\n$/,
  );
});

test('fetch -v and explain name the twin of a URL', async () => {
  const { origin, cli } = await startRunRig({ '*': FRESH });
  await cli(['fetch', origin.url('/?a=1&b=2')]);
  const { stderr } = await cli(['fetch', '-v', origin.url('/?b=2&a=1')]);
  expect(stderr).toContain('the query parameters are in another order');
  expect(stderr).not.toContain('Nothing was stored');
  expect((await cli(['explain', origin.url('/?a=1&b=2&ts=5')])).stderr).toContain(
    'the query parameter “ts” differs',
  );
});

test('ca is private, stays until it is renewed, and is what serve --https uses', async () => {
  const { origin, cli, spawn, home } = await startRunRig({ '*': FRESH });
  const path = (await cli(['ca'])).stdout.trim();
  const first = readFileSync(path, 'utf8');
  expect(first).not.toContain('PRIVATE');
  expect([dirname(path), join(home, 'ca/key.pem')].map((each) => statSync(each).mode & 0o077)).toEqual([
    0, 0,
  ]);

  const proxy = spawn(['serve', '--https', '--port', '0', '--json']);
  const { url, certificate } = JSON.parse((await once(proxy.stdout, 'data'))[0]);
  const get = () =>
    cli([
      'fetch',
      '-i',
      '--cache-mode',
      'default',
      '--cache',
      `${Math.random()}.db`,
      '--proxy',
      url,
      '--cacert',
      path,
      origin.url(),
    ]);
  await get();
  expect((await get()).stdout).toContain('Cachescope; hit');
  proxy.kill();
  await outcomeOf(proxy);
  expect([certificate, readFileSync(path, 'utf8')]).toEqual([path, first]);

  writeFileSync(join(home, 'ca/key.pem'), 'damaged');
  expect(await cli(['ca'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--renew') });
  expect((await cli(['ca', '--renew'])).code).toBe(0);
  expect(readFileSync(path, 'utf8')).not.toBe(first);
});
