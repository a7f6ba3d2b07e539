import { describe, expect, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { clientAndOrigin, testOrigin } from '../../support/client.ts';

const redirect = (status, Location, cacheControl) => ({
  status,
  headers: { Location, ...(cacheControl && { 'Cache-Control': cacheControl }) },
});

describe('C6: a mistaken 301', () => {
  async function recovered(cacheControl, recovery = { body: 'feed' }) {
    const setup = await clientAndOrigin({
      '/feed': redirect(301, '/parked', cacheControl),
      '/parked': { body: 'parked' },
    });
    await setup.get('/feed');
    setup.origin.routes['/feed'] = recovery;
    return { ...setup, feed: async (options) => (await setup.get('/feed', options)).text() };
  }

  test.each([{}, { 'Cache-Control': 'no-store' }])(
    'is gone after a no-cache request that gets %j',
    async (headers) => {
      const { feed } = await recovered(undefined, { headers, body: 'feed' });
      expect([await feed(), await feed({ headers: { 'Cache-Control': 'no-cache' } }), await feed()]).toEqual([
        'parked',
        'feed',
        'feed',
      ]);
    },
  );

  test.each([
    [undefined, 86_400],
    ['max-age=5', 5],
    ['no-store', 0],
  ])('with Cache-Control %s lapses after %i s', async (cacheControl, seconds) => {
    const { feed, clock } = await recovered(cacheControl);
    clock.set(seconds);
    expect(await feed()).toBe('feed');
  });
});

test('C7: a cached loop ends in an error that lists the hops, until it is refreshed', async () => {
  const { get, origin } = await clientAndOrigin({
    '/a': redirect(301, '/b', 'max-age=3600'),
    '/b': redirect(301, '/a', 'max-age=3600'),
  });
  for (const label of ['(301)', '(301, cached)']) {
    const error = await get('/a').catch((thrown) => thrown);
    expect(error.code).toBe('REDIRECT_LIMIT');
    expect(error.message).toContain(`redirects: ${origin.url('/a')} ${label} → ${origin.url('/b')} ${label}`);
    expect(error.message).toContain('loop');
  }
  expect(origin.requests).toHaveLength(2);
  origin.routes['/b'] = { body: 'mended' };
  expect((await get('/a', { cacheMode: 'reload' })).text()).toBe('mended');
});

test('C8: each Location is resolved against the hop that sent it', async () => {
  const { http, origin } = await clientAndOrigin({
    '/x/y': redirect(301, '../z?q=1', 'max-age=60'),
    '/z': {},
  });
  origin.routes['/start'] = redirect(301, `//b.example:${origin.port}/x/y`, 'max-age=60');
  for (const cache of ['miss', 'hit']) {
    const { url, previous } = await http.request(origin.url('/start', 'a.example'));
    expect(url).toBe(origin.url('/z?q=1', 'b.example'));
    expect([previous.cache, previous.previous.cache]).toEqual([cache, cache]);
  }
});

test.each([302, 301])('C9: credentials follow a %i only within their origin', async (status) => {
  const authority = await createAuthority();
  const { http, origin, clock } = await clientAndOrigin({ '/end': {} }, { caCerts: authority.cert });
  const other = await testOrigin({ '/end': {} });
  const secure = await testOrigin({}, { now: clock.now, tls: await authority.issue() });
  const headers = { Authorization: 'Bearer t', Cookie: 'sid=1' };

  const cases = [
    [origin, origin, 'a.example', ['Bearer t', 'sid=1']],
    [origin, other, 'a.example', [undefined, undefined]],
    [origin, origin, 'b.example', [undefined, undefined]],
    [secure, origin, 'a.example', [undefined, undefined]],
  ];
  for (const [index, [from, to, host, expected]] of cases.entries()) {
    from.routes[`/go${index}`] = redirect(status, to.url('/end', host));
    for (const hop of ['miss', status === 301 ? 'hit' : 'miss']) {
      const response = await http.request(from.url(`/go${index}`, 'a.example'), { headers });
      const { authorization, cookie } = to.requests.at(-1).headers;
      expect([response.previous.cache, authorization, cookie]).toEqual([hop, ...expected]);
    }
  }
});

test.each([
  ['POST', 302, 'GET'],
  ['PUT', 303, 'GET'],
  ['HEAD', 303, 'HEAD'],
])('a %s answered with %i goes on as %s', async (method, status, next) => {
  const { get, origin } = await clientAndOrigin({ '/a': redirect(status, '/b'), '/b': {} });
  await get('/a', { method, body: method === 'HEAD' ? undefined : 'data' });
  expect(origin.requests[1]).toMatchObject({ method: next, body: Buffer.alloc(0) });
});

test('a redirect that would repeat a POST is returned, not followed', async () => {
  const { get } = await clientAndOrigin({ '/a': redirect(307, '/b') });
  expect((await get('/a', { method: 'POST', body: 'data' })).status).toBe(307);
});

test('raw UTF-8 in Location is sent back as the same bytes', async () => {
  const { get, origin } = await clientAndOrigin({
    '/a': redirect(302, Buffer.from('/é').toString('latin1')),
  });
  expect((await get('/a')).url).toBe(origin.url('/%C3%A9'));
});

test.each([{}, { Location: 'file:///etc/hosts' }])(
  'a redirect with the headers %j is an error',
  async (headers) => {
    const { get } = await clientAndOrigin({ '/a': { status: 301, headers } });
    await expect(get('/a')).rejects.toMatchObject({ code: 'REDIRECT_MISSING_LOCATION' });
  },
);

test.each([
  [{ followAllRedirects: true }, 200],
  [{ followAllRedirects: true, followRedirects: false }, 307],
  [{ followAllRedirects: true, redirectCodes: [301] }, 307],
])('with %j, a POST answered with 307 ends in %i', async (options, status) => {
  const { get } = await clientAndOrigin(
    { '/a': redirect(307, '/b'), '/b': ({ method, body }) => ({ body: `${method} ${body}` }) },
    options,
  );
  const response = await get('/a', { method: 'POST', body: 'data' });
  expect([response.status, response.text()]).toEqual([status, status === 200 ? 'POST data' : '']);
});

test('forwardAuthorizationHeaders sends them on to another host', async () => {
  const { get, origin } = await clientAndOrigin({ '/b': {} }, { forwardAuthorizationHeaders: true });
  origin.routes['/a'] = redirect(302, origin.url('/b', 'b.example'));
  await get('/a', { headers: { Authorization: 'Bearer t' } });
  expect(origin.requests[1].headers.authorization).toBe('Bearer t');
});

test('each response has its URL in content-location, unless the server sent one', async () => {
  const { get, origin } = await clientAndOrigin({
    '/a': redirect(300, '/b'),
    '/b': { headers: { 'Content-Location': '/b.html' } },
  });
  const { headers, previous } = await get('/a');
  expect([previous.headers.get('content-location'), headers.get('content-location')]).toEqual([
    origin.url('/a'),
    '/b.html',
  ]);
});
