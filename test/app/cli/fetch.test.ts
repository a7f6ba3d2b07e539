import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { outcomeOf, runCli, spawnCli } from '../../support/cli.ts';
import { movedTo, page, setUp } from './fixture.ts';

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

test('a piped body is decoded and byte-exact, live and from the cache', async () => {
  const { cli, origin } = await setUp({ '/': page(gzipSync(EVERY_BYTE), { 'Content-Encoding': 'gzip' }) });
  expect(await cli('fetch', origin.url())).toMatchObject({ code: 0, bytes: EVERY_BYTE, stderr: '' });
  expect(await cli('fetch', origin.url())).toMatchObject({ code: 0, bytes: EVERY_BYTE, stderr: '' });
  expect(origin.requests).toHaveLength(1);
});

test('--json tells the cache status and the redirects', async () => {
  const { json, origin } = await setUp({ '/old': movedTo('/new'), '/new': page('hi', { ETag: '"1"' }) });
  expect(await json('fetch', origin.url('/old'))).toMatchObject({
    url: origin.url('/new'),
    status: 200,
    cache: 'miss',
    headers: { etag: '"1"' },
    redirects: [{ from: origin.url('/old'), to: origin.url('/new'), status: 301 }],
  });
  expect((await json('fetch', origin.url('/new'))).cache).toBe('hit');
  expect((await json('fetch', origin.url('/new'), '--cache-mode', 'no-cache')).cache).toBe('revalidated');
});

test('-v tells each hop and why, on stderr', async () => {
  const { cli, origin } = await setUp({
    '/old': movedTo('/new'),
    '/new': page('hi', { 'Cache-Control': 'no-store' }),
  });
  await cli('fetch', origin.url('/old'));
  const { stdout, stderr } = await cli('fetch', '-v', origin.url('/old'));
  expect(stdout).toBe('hi');
  expect(stderr).toMatch(/^301 hit .*\/old\n.*fresh.*\n200 miss .*\/new\n.*\n.*no-store.*RFC 9111/);
});

test('any status is success, and -i masks secrets unless they are asked for', async () => {
  const { cli, origin } = await setUp({
    '/': { status: 500, headers: { 'Set-Cookie': 'id=hush' }, body: 'oops' },
  });
  const { code, stdout } = await cli('fetch', '-i', origin.url());
  expect(code).toBe(0);
  expect(stdout).toMatch(/^HTTP\/1\.1 500 Internal Server Error\n.*Set-Cookie: id=•+\n.*\noops$/s);
  expect((await cli('fetch', '-i', '--reveal', origin.url())).stdout).toContain('id=hush');
});

test('the method, headers and body are sent, from a file or stdin', async () => {
  const { cli, origin, home } = await setUp({ '/': {} });
  writeFileSync(join(home, 'data'), EVERY_BYTE);
  await cli('fetch', origin.url(), '-X', 'put', '-H', 'X-A: 1', '-H', 'Content-Type: a/b', '-d', '@data');
  await runCli(['fetch', origin.url(), '-d', '@-'], { home, stdin: 'a=1' });
  expect(
    origin.requests.map(({ method, headers, body }) => [
      method,
      headers['x-a'],
      headers['content-type'],
      body,
    ]),
  ).toEqual([
    ['PUT', '1', 'a/b', EVERY_BYTE],
    ['POST', undefined, 'application/x-www-form-urlencoded', Buffer.from('a=1')],
  ]);
});

test('-o replaces a file only with a whole body', async () => {
  const { cli, origin, home } = await setUp({
    '/whole': page('whole'),
    '/cut': (_request, response) => void response.write('part', () => response.destroy()),
  });
  expect(await cli('fetch', origin.url('/whole'), '-o', 'out')).toMatchObject({ code: 0, stdout: '' });
  expect((await cli('fetch', origin.url('/cut'), '-o', 'out')).code).toBe(1);
  expect(readFileSync(join(home, 'out'), 'utf8')).toBe('whole');
  expect(readdirSync(home).filter((name) => name.startsWith('out'))).toEqual(['out']);
  expect((await cli('fetch', origin.url('/whole'), '-o', 'no/out')).stderr).toContain('Cannot write no/out');
});

test('an unreachable host is a failure, in one line', async () => {
  const { cli, origin } = await setUp();
  await origin.close();
  const { code, stdout, stderr } = await cli('fetch', origin.url());
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^cachescope: .*refused.*\n$/);
});

test('a reader that leaves early ends the command quietly', async () => {
  const { origin, home } = await setUp({ '/': page(Buffer.alloc(8_000_000)) });
  const child = spawnCli(['fetch', origin.url()], { home });
  child.stdout.once('data', () => child.stdout.destroy());
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

test('Ctrl+C cancels, and the part of the body is not stored', async () => {
  const { origin, home, json } = await setUp({
    '/': (_request, response) => void response.setHeader('Cache-Control', 'max-age=600').write('part'),
  });
  const child = spawnCli(['fetch', origin.url()], { home });
  await once(child.stdout, 'readable');
  child.kill('SIGINT');
  expect(await outcomeOf(child)).toMatchObject({ code: 1, stderr: expect.stringMatching(/cancelled/i) });
  expect(await json('ls')).toEqual([]);
});
