import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import ky from 'ky';
import { Agent } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDispatcher, createFetch } from '../../../../main/www/drop-ins.ts';
import { clientAndOrigin } from '../../../support/client.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const fresh = { 'Cache-Control': 'max-age=60', ETag: '"1"' };
const page = {
  headers: { ...fresh, 'Content-Encoding': 'gzip', Vary: 'Accept-Encoding', 'Set-Cookie': ['a=1', 'b=2'] },
  body: gzipSync('{"n":1}'),
};
const redirect = (status, Location) => ({ status, headers: { ...fresh, Location }, body: 'Moved' });

async function setUp(routes = {}) {
  const context = await clientAndOrigin({ '/': page, '/echo': ({ body }) => ({ body }), ...routes });
  const cachedFetch = createFetch(context.http);
  const send = (path, init?) => cachedFetch(context.origin.url(path), init);
  return { ...context, cachedFetch, send, text: async (path, init?) => (await send(path, init)).text() };
}

test('as the global fetch, even when installed twice, it caches', async () => {
  const { http, origin } = await setUp();
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal('fetch', createFetch({ stream: () => Promise.reject(new Error('replaced')) }));
  vi.stubGlobal('fetch', createFetch(http));
  const first = await fetch(origin.url());
  expect([await first.clone().json(), await first.json()]).toEqual([{ n: 1 }, { n: 1 }]);
  expect(first.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
  const second = await fetch(new Request(origin.url()));
  expect([await second.json(), second.url, origin.requests.length]).toEqual([{ n: 1 }, origin.url(), 1]);
});

test('ky caches through it', async () => {
  const { cachedFetch, origin } = await setUp();
  const api = ky.create({ fetch: cachedFetch });
  expect([await api(origin.url()).json(), await api(origin.url()).json()]).toEqual([{ n: 1 }, { n: 1 }]);
  expect(origin.requests).toHaveLength(1);
  expect(await api.post(origin.url('/echo'), { json: { a: 1 } }).json()).toEqual({ a: 1 });
});

test('every kind of body is sent, also after a 307', async () => {
  const { send, text } = await setUp({ '/307': redirect(307, '/echo') });
  for (const body of ['a=1', Buffer.from('a=1'), new URLSearchParams('a=1'), new Blob(['a=1'])]) {
    expect(await text('/307', { method: 'POST', body })).toBe('a=1');
  }
  expect(await text('/echo', { method: 'PUT', body: new Blob(['a=1']).stream(), duplex: 'half' })).toBe(
    'a=1',
  );
  expect(await text('/echo', { method: 'PUT', body: 'x'.repeat(2e6) })).toHaveLength(2e6);
  const form = new FormData();
  form.append('file', new Blob(['content']), 'a.txt');
  expect(await text('/echo', { method: 'POST', body: form })).toMatch(/filename="a.txt".*content/s);
  expect((await send('/echo', { method: 'POST' })).status).toBe(200);
});

test('redirects follow the rules of fetch, and each hop is cached', async () => {
  const loop = { status: 302, headers: { Location: '/loop' } };
  const { send, text, origin } = await setUp({ '/old': redirect(301, '/'), '/loop': loop });
  await text('/old');
  expect(await send('/old')).toMatchObject({ status: 200, redirected: true, url: origin.url() });
  expect((await send('/old', { redirect: 'manual' })).status).toBe(301);
  await expect(send('/old', { redirect: 'error' })).rejects.toThrow(TypeError);
  expect(origin.requests).toHaveLength(2);
  await expect(send('/loop')).rejects.toThrow(TypeError);
  expect(origin.requests).toHaveLength(2 + 21);
});

test.each([
  ['default', 0, []],
  ['default', 90, ['"1"']],
  ['no-cache', 0, ['"1"']],
  ['reload', 0, [undefined]],
  ['no-store', 0, [undefined]],
  ['force-cache', 90, []],
  ['only-if-cached', 90, []],
])('cache: %s after %i s asks the origin with %j', async (cache, seconds, validators) => {
  const { text, origin, clock } = await setUp();
  await text('/');
  clock.set(seconds);
  expect(await text('/', { cache, mode: 'same-origin' })).toBe('{"n":1}');
  expect(origin.requests.slice(1).map(({ headers }) => headers['if-none-match'])).toEqual(validators);
});

test('with nothing stored, only-if-cached fails and force-cache fetches', async () => {
  const { send, text } = await setUp();
  const refused = send('/', { cache: 'only-if-cached', mode: 'same-origin' });
  await expect(refused).rejects.toMatchObject({ name: 'TypeError', cause: { code: 'NOT_FOUND' } });
  expect(await text('/', { cache: 'force-cache' })).toBe('{"n":1}');
});

test('a 204, a 304 and a HEAD have no body', async () => {
  const { send } = await setUp({ '/204': { status: 204 } });
  const unchanged = await send('/', { headers: { 'If-None-Match': '"1"' } });
  const responses = [await send('/204'), unchanged, await send('/', { method: 'HEAD' })];
  expect(responses.map(({ status, body }) => `${status} ${body}`)).toEqual([
    '204 null',
    '304 null',
    '200 null',
  ]);
});

test.each(['headers', 'body'])('an abort while waiting for the %s closes the connection', async (stage) => {
  const { text, origin } = await setUp({ '/slow': (_, response) => stage === 'body' && response.write('a') });
  const aborter = new AbortController();
  const outcome = text('/slow', { signal: aborter.signal }).catch((error) => error.name);
  await vi.waitUntil(() => origin.requests.length > 0);
  aborter.abort();
  await once(origin.requests[0].socket, 'close').catch(() => undefined);
  expect(await outcome).toBe('AbortError');
});

test('a network failure is a TypeError with its cause', async () => {
  const { send } = await setUp({ '/reset': ({ socket }) => socket.destroy() });
  await expect(send('/reset')).rejects.toMatchObject({
    name: 'TypeError',
    cause: { code: 'CONNECTION_FAILED' },
  });
});

test('a dispatcher given to it makes the connection, unless it is a cache too', async () => {
  const { text, http } = await setUp();
  const dispatcher = new Agent();
  onTestFinished(() => dispatcher.destroy());
  const connected = once(dispatcher, 'connect');
  await text('/', { dispatcher });
  await connected;
  expect(await text('/?2', { dispatcher: createDispatcher(http) })).toBe('{"n":1}');
});

test('with no argument it uses the default cache, and does not load undici', async () => {
  const { origin } = await setUp();
  const home = scratchFolder();
  const program = `
    import { createRequire } from 'node:module';
    import { createFetch } from '${new URL('../../../../app/library/index.ts', import.meta.url)}';
    globalThis.fetch = createFetch();
    await (await fetch('${origin.url()}')).text();
    console.log(Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('undici')));`;
  origin.routes['/'] = { headers: { 'Cache-Control': 'max-age=60', Date: new Date().toUTCString() } };
  const env = { ...process.env, CACHESCOPE_HOME: home };
  const run = () => promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], { env });
  expect([(await run()).stdout, (await run()).stdout]).toEqual(['false\n', 'false\n']);
  expect([origin.requests.length, existsSync(join(home, 'cache.db'))]).toEqual([1, true]);
});
