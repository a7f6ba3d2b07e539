import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { getSession } from '../../../main/www/session.ts';
import { getSoup } from '../../../main/www/soup.ts';
import { clientAndOrigin, testClient } from '../../support/client.ts';
import { envelope } from '../../support/soap.ts';

const AGAIN = { maxAge: 0 };
const KEPT = { aggressive: true };
const to = (Location, status = 302, headers = {}) => ({ status, headers: { Location, ...headers } });
const said = (response) => `${response.cache} ${response.text()}`;

test.each([
  ['a 302 that ends in a 429', to('/sorry')],
  ['a 301 that ends in a 429', to('/sorry', 301)],
  ['a 307 that ends in nothing', to('/empty', 307)],
  ['a 302 to a login page', to('/account/login?next=/p')],
  ['a 404', { status: 404 }],
  ['a 202', { status: 202, body: 'working on it' }],
  ['a 204', { status: 204 }],
  ['an empty 200', { body: ' \n' }],
  ['an empty 200 in gzip', { headers: { 'Content-Encoding': 'gzip' }, body: zlib.gzipSync('') }],
])('C50: a kept page outlives %s', async (_, reply) => {
  const routes = {
    '/p': { body: 'good' },
    '/sorry': { status: 429 },
    '/empty': {},
    '/account/login': { body: 'form' },
  };
  const { get, origin } = await clientAndOrigin(routes);
  await get('/p', KEPT);
  origin.routes['/p'] = reply;
  expect((await get('/p', AGAIN)).text()).not.toBe('good');
  expect(said(await get('/p', KEPT))).toBe('hit good');
});

describe('a temporary redirect', () => {
  const routes = () => ({ '/a': to('/b'), '/b': to('/page', 301), '/page': { body: 'page' } });

  test.each([true, false])(
    'is kept once it has led to a page, whether the client follows it (%s) or its caller',
    async (followRedirects) => {
      const { get, origin } = await clientAndOrigin(routes(), { followRedirects });
      for (const _ of [1, 2])
        for (const path of followRedirects ? ['/a'] : ['/a', '/b', '/page']) await get(path, KEPT);
      expect(origin.requests.map(({ url }) => url)).toEqual(['/a', '/b', '/page']);
    },
  );

  test('is not kept if it ends in an error', async () => {
    const { get } = await clientAndOrigin({ ...routes(), '/page': { status: 503 } });
    await get('/a', KEPT);
    expect((await get('/a', { ...KEPT, followRedirects: false })).storage.code).toBe('awaits-page');
  });

  test('holds only while that page is kept', async () => {
    const { get, origin } = await clientAndOrigin(routes());
    await get('/a', KEPT);
    await get('/page', { method: 'DELETE' });
    origin.routes['/a'] = { body: 'back' };
    expect(said(await get('/a', KEPT))).toBe('miss back');
  });

  test.each([
    ['says no-store', {}, to('/gate', 302, { 'Cache-Control': 'no-store' })],
    ['leads out of the target', { target: '/m/' }, to('/gate')],
  ])('C51: is not kept in a session if it %s', async (_, { target }, reply) => {
    const { http, origin } = await clientAndOrigin({ '/m/1': reply, '/gate': { body: 'form' } });
    const session = getSession({ http, target: target && origin.url(target) });
    await session.get(origin.url('/m/1'));
    origin.routes['/m/1'] = { body: 'page' };
    expect((await session.get(origin.url('/m/1'))).text()).toBe('page');
  });

  test.each([302, 301])(
    'C51: a %i to itself that sets a cookie works for each session, and for getSoup',
    async (status) => {
      let serial = 0;
      const route = ({ headers }) =>
        headers.cookie ? { body: 'page' } : to('/p', status, { 'Set-Cookie': `seen=${++serial}` });
      const { http, origin } = await clientAndOrigin({ '/p': route });
      for (const _ of [1, 2]) expect((await getSession({ http }).get(origin.url('/p'))).text()).toBe('page');
      for (const _ of [1, 2]) expect((await getSoup(origin.url('/p'), { http })).text()).toBe('page');
      expect(serial).toBe(3);
    },
  );
});

test('the cookies of one chain never give its page to another chain', async () => {
  const { http, origin } = await clientAndOrigin({
    '/as': ({ url }) => to('/me', 302, { 'Set-Cookie': `user=${url.split('?')[1]}` }),
    '/me': ({ headers }) => ({ body: headers.cookie ?? 'nobody' }),
  });
  const texts = [];
  for (const path of ['/as?ada', '/as?bob', '/me', '/as?ada'])
    texts.push((await getSoup(origin.url(path), { http })).text());
  expect(texts).toEqual(['user=ada', 'user=bob', 'nobody', 'user=ada']);
});

describe('C52: a scraper that gets a new cookie on each run', () => {
  async function runs(optionsOfRuns, clientOptions = {}) {
    let serial = 0;
    const routes = {
      '/login': () => ({ headers: { 'Set-Cookie': [`sid=${++serial}`, 'lang=en'] } }),
      '/p': { headers: { Vary: 'Cookie' }, body: 'page' },
    };
    const { http, origin } = await clientAndOrigin(routes, clientOptions);
    const responses = [];
    for (const options of optionsOfRuns) {
      const session = getSession({ http, ...options });
      await session.post(origin.url('/login'));
      responses.push(await session.get(origin.url('/p')));
    }
    return responses;
  }
  const caches = async (...args) => (await runs(...args)).map(({ cache }) => cache);

  test('hits for the same identity, and for no other', async () => {
    expect(await caches([{ identity: 'a' }, { identity: 'a' }, { identity: 'b' }, {}])).toEqual([
      'miss',
      'hit',
      'miss',
      'miss',
    ]);
  });

  test('hits if the session or a rule ignores that cookie', async () => {
    expect(await caches(Array(2).fill({ ignoreCookies: ['s*'] }))).toEqual(['miss', 'hit']);
    expect(
      await caches([{}, {}], { rules: [{ pattern: '*', mode: 'aggressive', ignoreCookies: ['sid'] }] }),
    ).toEqual(['miss', 'hit']);
  });

  test('otherwise misses, and is told which cookie it was', async () => {
    expect((await runs([{}, {}]))[1]).toMatchObject({
      cache: 'miss',
      notes: [expect.stringContaining('the cookie sid differs')],
    });
  });
});

describe.each([
  ['a rule', { rules: [{ pattern: '*', mode: 'aggressive', badText: 'are you HUMAN' }] }, {}],
  ['keepIf', {}, { keepIf: async (page) => !page.text().includes('human') }],
])('a page that %s marks as bad', (_, clientOptions, options) => {
  const captcha = { headers: { 'Content-Encoding': 'gzip' }, body: zlib.gzipSync('Are you human?') };

  test('is given with a note, and replaces nothing', async () => {
    const { get, origin } = await clientAndOrigin({ '/p': { body: 'good' } }, clientOptions);
    await get('/p', { ...KEPT, ...options });
    origin.routes['/p'] = captcha;
    expect(await get('/p', { ...AGAIN, ...options })).toMatchObject({
      storage: { code: 'bad-page' },
      notes: [expect.any(String)],
    });
    expect(said(await get('/p', { ...KEPT, ...options }))).toBe('hit good');
  });

  test('is not served, if it was stored before', async () => {
    const { get, origin, cache, clock } = await clientAndOrigin({ '/p': captcha }, clientOptions);
    await testClient({ cache, now: clock.now }).request(origin.url('/p'), KEPT);
    origin.routes['/p'] = { body: 'good' };
    expect(said(await get('/p', { ...KEPT, ...options }))).toBe('miss good');
  });
});

describe('a POST', () => {
  const typed = (type, body, headers = {}) => ({ body, headers: { 'Content-Type': type, ...headers } });
  const FORM = 'application/x-www-form-urlencoded';
  const multipart = (value) => {
    const body = new FormData();
    body.set('q', value);
    return { body };
  };
  async function secondOf(first, second, reply = { body: 'found' }) {
    const { get } = await clientAndOrigin({ '/': reply });
    await get('/', { method: 'POST', cachePost: true, ...first });
    return (await get('/', { method: 'POST', cachePost: true, ...second })).cache;
  }

  test.each([
    ['C65: with no age', { body: 'q' }, { body: 'q' }, 'hit'],
    ['with another boundary', multipart('a'), multipart('a'), 'hit'],
    ['with another field', multipart('a'), multipart('b'), 'miss'],
    ['as a stream', { body: 'query' }, { body: Readable.from(['qu', 'ery']) }, 'hit'],
    [
      'in gzip',
      typed('text/plain', 'q'),
      typed('text/plain', zlib.gzipSync('q'), { 'Content-Encoding': 'gzip' }),
      'hit',
    ],
    [
      'with other escapes',
      { body: new URLSearchParams({ q: 'a b/é' }) },
      typed(`${FORM};charset=UTF-8`, 'q=a%20b/%c3%a9'),
      'hit',
    ],
    ['with an escaped separator', typed(FORM, 'q=a&b'), typed(FORM, 'q=a%26b'), 'miss'],
    ['with other Latin-1 text', typed(FORM, 'q=%E9'), typed(FORM, 'q=%E8'), 'miss'],
  ])('%s is a %s', async (_, first, second, expected) => {
    expect(await secondOf(first, second)).toBe(expected);
  });

  test.each([
    ['<html>Down for maintenance</html>', 'miss'],
    [envelope('<a/>').slice(0, -20), 'miss'],
    [envelope('<a/>'), 'hit'],
  ])('C53: of a SOAP message that is answered with %s is next a %s', async (body, expected) => {
    expect(await secondOf({ body: envelope('<q/>') }, { body: envelope('<q/>') }, { body })).toBe(expected);
  });

  test('C65: that is not cached says why', async () => {
    const { get } = await clientAndOrigin({ '/': {} });
    expect((await get('/', { method: 'POST', cachePost: true, aggressive: false })).notes).toEqual([
      expect.stringContaining('not aggressive'),
    ]);
  });
});
