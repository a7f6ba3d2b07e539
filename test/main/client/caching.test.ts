import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { nuke } from '../../../main/store/sqlite/space.ts';
import { clientAndOrigin, testClient } from '../../support/client.ts';
import { httpDate } from '../../support/clock.ts';

const cacheable = (body, headers = {}) => ({ headers: { 'Cache-Control': 'max-age=60', ...headers }, body });

describe('C1: a 304 renews the entry', () => {
  const first = cacheable('one', { 'Cache-Control': 'max-age=1', ETag: '"v1"', 'X-Rev': '1' });

  test('with its headers', async () => {
    const { get, clock, origin } = await clientAndOrigin({ '/r': first });
    await get('/r');
    origin.routes['/r'] = cacheable('unsent', { ETag: '"v1"', 'X-Rev': '2' });
    for (const [second, cache] of [
      [2, 'revalidated'],
      [10, 'hit'],
    ]) {
      clock.set(second);
      const response = await get('/r');
      expect([response.status, response.text(), response.headers.get('x-rev'), response.cache]).toEqual([
        200,
        'one',
        '2',
        cache,
      ]);
    }
    expect(origin.requests).toHaveLength(2);
  });

  test('even with only Date and ETag', async () => {
    const { get, clock, origin } = await clientAndOrigin({ '/r': first });
    await get('/r');
    origin.routes['/r'] = { headers: { ETag: '"v1"' } };
    clock.set(2);
    expect([(await get('/r')).cache, (await get('/r')).cache]).toEqual(['revalidated', 'hit']);
  });

  test.each(['"v2"', 'W/"v2"'])(
    'C42: but not if it names %s, and the whole response is then asked for',
    async (ETag) => {
      const { get, clock, origin } = await clientAndOrigin({ '/r': first });
      await get('/r');
      const headers = { ETag, 'Cache-Control': 'max-age=60' };
      origin.routes['/r'] = (request) =>
        request.headers['if-none-match'] ? { status: 304, headers } : { headers, body: 'two' };
      clock.set(2);
      const responses = [await get('/r'), await get('/r')];
      expect(responses.map((response) => `${response.cache} ${response.text()}`)).toEqual([
        'miss two',
        'hit two',
      ]);
    },
  );
});

test.each([
  [{ 'If-None-Match': '"b"' }, 304],
  [{ 'If-None-Match': '"x", W/"b"' }, 304],
  [{ 'If-Modified-Since': httpDate(1) }, 304],
  [{ 'If-None-Match': '"a"' }, 200],
])('C40: the caller’s %j is judged against what a revalidation brings', async (headers, status) => {
  const version = (tag) => ({
    headers: { ETag: `"${tag}"`, 'Cache-Control': 'max-age=5', 'Last-Modified': httpDate(0) },
    body: tag,
  });
  const { get, clock, origin } = await clientAndOrigin({ '/r': version('a') });
  await get('/r');
  origin.routes['/r'] = version('b');
  clock.set(10);
  expect((await get('/r', { headers })).status).toBe(status);
  expect(await get('/r')).toMatchObject({ cache: 'hit', body: Buffer.from('b') });
});

test.each([
  ['max-age=1', 200],
  ['max-age=1, must-revalidate', 504],
])('C41: only-if-cached answers from a stale entry with %s by %i', async (directives, status) => {
  const { get, clock, origin } = await clientAndOrigin({
    '/r': { headers: { 'Cache-Control': directives } },
  });
  await get('/r');
  clock.set(10);
  expect([(await get('/r', { cacheMode: 'only-if-cached' })).status, origin.requests.length]).toEqual([
    status,
    1,
  ]);
});

describe.each([
  ['answers 503', (origin) => Object.assign(origin.routes, { '/r': { status: 503 } }), 503],
  [
    'resets the socket',
    (origin) => Object.assign(origin.routes, { '/r': ({ socket }) => socket.resetAndDestroy() }),
    'CONNECTION_FAILED',
  ],
  ['is stopped', (origin) => origin.close(), 'CONNECTION_FAILED'],
])('C2: when the origin %s', (_, breakOrigin, failure) => {
  async function failing(cacheControl) {
    const setup = await clientAndOrigin({ '/r': cacheable('old', { 'Cache-Control': cacheControl }) });
    await setup.get('/r');
    await breakOrigin(setup.origin);
    setup.clock.set(5);
    return {
      ...setup,
      result: () =>
        setup.get('/r').then(
          ({ status }) => status,
          ({ code }) => code,
        ),
    };
  }

  test('stale-if-error serves the old copy, within its window', async () => {
    const { get, clock, result } = await failing('max-age=1, stale-if-error=60');
    const response = await get('/r');
    expect([response.text(), response.cache]).toEqual(['old', 'stale']);
    expect(response.cacheReason.text).toMatch(/503|connection/);
    clock.set(120);
    expect(await result()).toBe(failure);
  });

  test('must-revalidate forbids it', async () => {
    const { result } = await failing('max-age=1, stale-if-error=60, must-revalidate');
    expect(await result()).toBe(failure);
  });
});

test('C4: an absent header matches only an absent one', async () => {
  const { get } = await clientAndOrigin({ '/r': cacheable('x', { Vary: 'X-Flavour' }) });
  const results = [];
  for (const headers of [{}, {}, { 'X-Flavour': 'a' }, { 'x-flavour': 'a' }, {}])
    results.push((await get('/r', { headers })).cache);
  expect(results).toEqual(['miss', 'hit', 'miss', 'hit', 'hit']);
});

test.each([false, true])('C5: one account never gets another’s response (shared: %s)', async (shared) => {
  const users = { 'Bearer token-one': 'u1', 'Bearer token-two': 'u2' };
  const me = ({ headers }) =>
    headers.authorization ? cacheable(users[headers.authorization]) : { status: 401 };
  const { get, http, cache } = await clientAndOrigin({ '/me': me }, { shared });
  const as = (token) => get('/me', { headers: { Authorization: `Bearer ${token}`, Cookie: 'sid=crumb' } });

  expect([(await as('token-one')).text(), (await as('token-two')).text()]).toEqual(['u1', 'u2']);
  expect((await get('/me')).status).toBe(401);
  expect((await as('token-one')).cache).toBe(shared ? 'miss' : 'hit');
  await http.close();
  expect(readFileSync(cache, 'latin1')).not.toMatch(/token-one|crumb/);
});

test('C26: each response says what happened, and why', async () => {
  const { get, clock, origin } = await clientAndOrigin({
    '/r': cacheable('x', { 'Cache-Control': 'max-age=5', ETag: '"1"' }),
    '/secret': cacheable('x', { 'Cache-Control': 'no-store' }),
  });
  const log = [];
  for (const [second, path] of [
    [0, '/r'],
    [1, '/r'],
    [10, '/r'],
    [10, '/secret'],
  ]) {
    clock.set(second);
    const { status, cache, cacheReason, storage, headers } = await get(path);
    log.push([status, cache, cacheReason.code, storage?.code, headers.get('age')]);
  }
  expect(log).toEqual([
    [200, 'miss', 'not-cached', 'explicit-lifetime', null],
    [200, 'hit', 'fresh', undefined, '1'],
    [200, 'revalidated', 'not-modified', undefined, null],
    [200, 'miss', 'not-cached', 'response-no-store', null],
  ]);
  expect(origin.requests).toHaveLength(3);
});

test('an unsafe request that succeeds removes every variant', async () => {
  const { get } = await clientAndOrigin({ '/r': cacheable('x', { Vary: 'X-A' }) });
  const both = async () => [(await get('/r')).cache, (await get('/r', { headers: { 'X-A': '1' } })).cache];
  await both();
  expect((await get('/r', { method: 'PUT', body: 'y' })).cache).toBe('bypass');
  expect(await both()).toEqual(['miss', 'miss']);
});

test('a HEAD is answered from a stored GET, and never stands in for one', async () => {
  const { get } = await clientAndOrigin({ '/r': cacheable('body') });
  await get('/r', { method: 'HEAD' });
  expect((await get('/r')).text()).toBe('body');
  expect(await get('/r', { method: 'HEAD' })).toMatchObject({ cache: 'hit', body: Buffer.alloc(0) });
});

test('cache modes', async () => {
  const { get, origin } = await clientAndOrigin({ '/r': cacheable('x', { ETag: '"1"' }) });
  const results = [];
  for (const cacheMode of ['no-store', 'only-if-cached', 'default', 'no-cache', 'reload', 'only-if-cached']) {
    const { status, cache } = await get('/r', { cacheMode });
    results.push(`${status} ${cache}`);
  }
  expect(results).toEqual(['200 bypass', '504 miss', '200 miss', '200 revalidated', '200 miss', '200 hit']);
  expect(origin.requests).toHaveLength(4);
});

test('without a cache nothing is stored', async () => {
  const { origin } = await clientAndOrigin({ '/r': cacheable('x') });
  const http = testClient();
  await http.request(origin.url('/r'));
  expect(await http.request(origin.url('/r'))).toMatchObject({ cache: 'bypass', fromCache: false });
});

describe.each([10, 3_000_000])('a body of %i bytes', (size) => {
  const body = Buffer.alloc(size, 'abcdefg');
  const isStored = async (get) => (await get('/r', { cacheMode: 'only-if-cached' })).status === 200;
  const unfinished = (then) => (_, response) => {
    response.writeHead(200, { 'Cache-Control': 'max-age=60', 'Content-Length': size + 1 });
    response.write(body, () => then(response));
  };

  test('streams from the origin and from the cache', async () => {
    const { http, origin } = await clientAndOrigin({ '/r': cacheable(body) });
    for (const cache of ['miss', 'hit']) {
      const response = await http.stream(origin.url('/r'));
      expect([response.cache, (await buffer(response.body)).equals(body)]).toEqual([cache, true]);
    }
  });

  test('is not stored when the origin cuts it short', async () => {
    const { get } = await clientAndOrigin({ '/r': unfinished((response) => response.socket.end()) });
    await expect(get('/r')).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    expect(await isStored(get)).toBe(false);
  });

  test('is not stored when its reader gives up, which closes the connection', async () => {
    const { get, http, origin } = await clientAndOrigin({ '/r': unfinished(() => {}) });
    const response = await http.stream(origin.url('/r'));
    await once(response.body, 'data');
    response.body.destroy();
    await new Promise((resolve) => origin.requests[0].socket.once('close', resolve));
    expect([await isStored(get), response.storage.code]).toEqual([false, 'incomplete']);
  });
});

describe('what is held in memory', () => {
  async function warmed() {
    const setup = await clientAndOrigin({ '/r': cacheable('body') });
    for (let round = 0; round < 4; round++) await setup.get('/r');
    return setup;
  }

  test('is not changed by a caller who writes to a body', async () => {
    const { get } = await warmed();
    (await get('/r')).body.fill(0);
    expect((await get('/r')).text()).toBe('body');
  });

  test.each([
    ['delete', (db) => db.exec('DELETE FROM entries')],
    ['expiry', (db) => db.exec('UPDATE entries SET expiry_override = 0')],
    ['nuke', nuke],
  ])('gives way at once to another connection’s %s', async (_, change) => {
    const { get, cache } = await warmed();
    const db = openDatabase(cache, { create: false });
    change(db);
    db.close();
    expect((await get('/r')).cache).toBe('miss');
  });
});
