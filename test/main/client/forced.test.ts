import { describe, expect, test } from 'vitest';
import { Pipeline } from '../../../main/client/pipeline.ts';
import { replayRequest } from '../../../main/client/replay.ts';
import { explain } from '../../../main/inspector/explain/explain.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { clientAndOrigin } from '../../support/client.ts';

const NO_STORE = {
  headers: { 'Cache-Control': 'no-store', Vary: '*', Age: '99999', 'Set-Cookie': 'sid=1' },
  body: 'page',
};
const aggressive = { aggressive: true };

/** The cache status of each request in turn. */
async function statuses(get, ...requests) {
  const results = [];
  for (const [path, options] of requests) results.push((await get(path, options)).cache);
  return results.join(' ');
}

describe('aggressive caching', () => {
  test('keeps what the headers forbid, for its age, and never for a caller who follows them', async () => {
    const { get, clock } = await clientAndOrigin({ '/r': NO_STORE });
    expect(await statuses(get, ['/r', aggressive], ['/r', aggressive], ['/r'], ['/r', aggressive])).toBe(
      'miss hit miss hit',
    );
    expect((await get('/r')).cacheReason.code).toBe('kept-against-headers');
    clock.set(599_999);
    expect(await statuses(get, ['/r', aggressive], ['/r', { maxAge: 60 }], ['/r', { maxAge: 60 }])).toBe(
      'hit miss hit',
    );
  });

  test('C3: never replays a cookie', async () => {
    const { get } = await clientAndOrigin({ '/r': NO_STORE });
    expect((await get('/r', aggressive)).headers.get('set-cookie')).toBe('sid=1');
    expect((await get('/r', aggressive)).headers.get('set-cookie')).toBeNull();
  });

  test('C5: keeps accounts apart, offline too', async () => {
    const { get } = await clientAndOrigin({
      '/me': ({ headers }) => ({ body: headers.authorization ?? 'nobody' }),
    });
    const as = async (Authorization, options) =>
      (await get('/me', { ...aggressive, headers: { Authorization }, ...options })).text();
    expect([await as('t1'), await as('t2'), await as(undefined)]).toEqual(['t1', 't2', 'nobody']);
    await expect(as('t3', { offline: true })).rejects.toMatchObject({ code: 'OFFLINE' });
  });

  test('renews a stale copy with its ETag', async () => {
    const { get, clock } = await clientAndOrigin({
      '/r': { headers: { ETag: '"1"', 'Cache-Control': 'no-store' } },
    });
    await get('/r', { maxAge: 5 });
    clock.set(5);
    expect(await statuses(get, ['/r', { maxAge: 5 }], ['/r', { maxAge: 5 }])).toBe('revalidated hit');
  });

  test('follows a heuristic, and the HTTP rules where that gives no age', async () => {
    const { get } = await clientAndOrigin({
      '/a': NO_STORE,
      '/b': NO_STORE,
      '/c': { headers: { 'Cache-Control': 'max-age=9' } },
    });
    const options = { maxAge: ({ url }) => (url.endsWith('/a') ? 9 : undefined) };
    const twice = ['/a', '/a', '/b', '/b', '/c', '/c'].map((path) => [path, options]);
    expect(await statuses(get, ...twice)).toBe('miss hit miss miss miss hit');
  });

  test('keeps nothing private in a shared cache', async () => {
    const { get } = await clientAndOrigin(
      { '/r': { headers: { 'Cache-Control': 'private' } } },
      { shared: true },
    );
    expect(await statuses(get, ['/r', aggressive], ['/r', aggressive])).toBe('miss miss');
  });

  test('is explained as such, and a replay renews the same entry', async () => {
    const { get, cache, clock, origin } = await clientAndOrigin({ '/r': NO_STORE });
    await get('/r', { maxAge: 600 });
    const store = new SqliteStore(cache);
    const [entry] = store.lookup(origin.url('/r'));
    const { verdict, advice, next } = explain(entry, clock.now());
    expect([verdict, next.action]).toEqual(['Fresh for another 10 min.', 'serve']);
    expect(advice.map(({ text }) => text).join()).toMatch(/against its headers.*no-store/);

    const pipeline = new Pipeline({ store, now: clock.now, rules: [{ pattern: '*', mode: 'never' }] });
    await pipeline.read(await pipeline.send(replayRequest(pipeline, entry, 'reload')));
    expect(store.lookup(origin.url('/r'))).toMatchObject([
      { id: entry.id, forced: entry.forced, bodyId: '2' },
    ]);
    await pipeline.close();
    store.close();
  });
});

describe('without a network', () => {
  test('an aggressive caller gets a copy of any age, marked stale, and others the error', async () => {
    const { get, clock, origin } = await clientAndOrigin({ '/r': { body: 'page' } });
    await get('/r');
    await origin.close();
    clock.set(1e8);
    expect(await get('/r', aggressive)).toMatchObject({
      cache: 'stale',
      cacheReason: { code: 'network-failed' },
    });
    await expect(get('/r')).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  });

  test('offline answers from any copy but another user’s, and sends nothing', async () => {
    let offline = false;
    const varying = (Vary) => ({ headers: { Vary, 'Cache-Control': 'no-cache' } });
    const { get, origin } = await clientAndOrigin(
      { '/r': varying('X-A'), '/mine': varying('Cookie') },
      { offline: () => offline },
    );
    for (const path of ['/r', '/mine']) await get(path, { headers: { 'X-A': '1', Cookie: 'me' } });
    offline = true;
    expect((await get('/r')).cache).toBe('stale');
    for (const request of [
      ['/mine'],
      ['/other'],
      ['/r', { method: 'POST' }],
      ['/r', { cacheMode: 'reload' }],
    ]) {
      await expect(get(...request)).rejects.toMatchObject({ code: 'OFFLINE' });
    }
    expect(origin.requests).toHaveLength(2);
  });
});

describe('remembered redirects', () => {
  const routes = (headers = {}) => ({
    '/a': { status: 302, headers: { Location: '/b', ...headers } },
    '/b': { headers: { 'Cache-Control': 'max-age=9' } },
  });

  test.each([
    [{ rememberRedirects: true }, {}, '/a /b /b'],
    [{ rememberRedirects: true }, { 'Cache-Control': 'no-store' }, '/a /b /a /b'],
    [{}, {}, '/a /b /a /b'],
  ])('with %j and the headers %j, an uncached caller asks for %s', async (options, headers, asked) => {
    const { get, origin } = await clientAndOrigin(routes(headers), options);
    await statuses(get, ['/a', { onlyRedirects: true }], ['/a', { onlyRedirects: true }]);
    expect(origin.requests.map(({ url }) => url).join(' ')).toBe(asked);
  });

  test('are known without a request, until they expire', async () => {
    const { get, http, origin, clock } = await clientAndOrigin(routes(), {
      rememberRedirects: true,
      defaultMaxAge: 60,
    });
    await get('/a');
    expect(await http.knownRedirect(origin.url('/a'))).toBe(origin.url('/b'));
    clock.set(60);
    expect(await http.knownRedirect(origin.url('/a'))).toBeUndefined();
  });
});

test('rules choose the mode and the parameters to ignore, and can change while the client runs', async () => {
  const rules = [{ pattern: '*/kept', mode: 'aggressive', ignoreParams: ['utm_*'] }];
  const { get } = await clientAndOrigin({ '/kept': NO_STORE }, { rules: () => rules });
  expect(await statuses(get, ['/kept?a=1&utm_x=1'], ['/kept?utm_y=2&a=1'], ['/kept?a=2'])).toBe(
    'miss hit miss',
  );
  rules[0].mode = 'http';
  expect(await statuses(get, ['/kept?a=1', aggressive])).toBe('miss');
  rules[0].mode = 'never';
  expect(await statuses(get, ['/kept?a=1', aggressive])).toBe('bypass');
});

test('a kept POST is keyed on its body and its action', async () => {
  const { get } = await clientAndOrigin({ '/r': {} });
  const post = (body, SOAPAction) => [
    '/r',
    { ...aggressive, cachePost: true, method: 'POST', body, headers: { SOAPAction } },
  ];
  expect(
    await statuses(get, post('x', 'a'), post('x', 'a'), post('y', 'a'), post('x', 'b'), ['/r', aggressive]),
  ).toBe('miss hit miss miss miss');
});
