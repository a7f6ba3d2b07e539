import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../../main/inspector/inspector.ts';
import { cached, startRig } from './rig.ts';

/** The inspector, on the cache and the settings that the rig's proxy uses. */
function inspect({ home, location: cache, clock }) {
  const inspector = new Inspector({ home, version: '1.0.0', now: clock.now });
  onTestFinished(() => inspector.close());
  const call = (name, input) => inspector.relay(name, { cache, ...input }, {});
  const sort = { by: 'url', descending: false };
  return { call, list: async (filter) => (await call('list', { filter, sort, offset: 0, limit: 100 })).rows };
}

test('max-stale does not unlock proxy-revalidate, and a shared cookie is warned of', async () => {
  const rig = await startRig(
    {
      '/p': cached('max-age=1, proxy-revalidate', 'p', { ETag: '"1"' }),
      '/c': cached('max-age=60', 'c', { 'Set-Cookie': 'sid=one' }),
    },
    { shared: true },
  );
  await rig.send('/p');
  await rig.send('/c');
  rig.clock.set(5);
  const headers = { 'Cache-Control': 'max-stale=9999' };
  expect((await rig.send('/p', { headers })).cache).toContain('fwd=stale; fwd-status=304');
  expect((await rig.send('/c', { headers })).headers).toMatchObject({ age: '5', 'set-cookie': ['sid=one'] });

  const { call, list } = inspect(rig);
  const { explanation } = await call('entry', { id: (await list('/c'))[0].id, reveal: false });
  expect(JSON.stringify(explanation)).toContain('cookie reaches other clients');
});

test('an aggressive rule never replays a cookie', async () => {
  const { send, settings } = await startRig({ '/': cached('no-store', 'c', { 'Set-Cookie': 'sid=one' }) });
  settings.set('RULES', [{ pattern: '127.0.0.1', mode: 'aggressive', maxAge: 60 }]);
  await send('/');
  const { cache, headers } = await send('/');
  expect([cache, headers['set-cookie']]).toEqual([expect.stringContaining('hit'), undefined]);
});

test.each([false, true])('one account’s response is not served to another (shared: %s)', async (shared) => {
  const me = ({ headers: { authorization } }) =>
    authorization
      ? cached('max-age=60', authorization.replace('Bearer t', 'u'))
      : { status: 401, body: 'who?' };
  const { send } = await startRig({ '/me': me }, { shared });
  const as = (token) => send('/me', { headers: token ? { Authorization: `Bearer ${token}` } : {} });
  expect([(await as('t1')).text, (await as('t2')).text, (await as()).text]).toEqual(['u1', 'u2', 'who?']);
  expect((await as('t1')).cache).toContain(shared ? 'detail=authorized' : 'hit');
});

test('a shared proxy does not serve what a private one stored in the same file', async () => {
  const mine = await startRig({ '/': cached('private, max-age=60') });
  await mine.send('/');
  const ours = await startRig({}, { home: mine.home, shared: true });
  expect((await ours.send(mine.origin.url())).cache).toBe(
    'Cachescope; fwd=miss; fwd-status=200; detail=private',
  );
  expect((await mine.send('/')).cache).toContain('hit');
});

test('a delete and a rule take effect without a restart', async () => {
  const rig = await startRig({
    '/api/1': cached('max-age=60', '1', { Vary: 'X-Flavour' }),
    '*': cached('max-age=60'),
  });
  await rig.send('/api/1', { headers: { 'X-Flavour': 'a' } });
  for (const path of ['/api/1', '/api/2', '/img/1']) await rig.send(path);
  const { call, list } = inspect(rig);
  expect(await list('/api/')).toHaveLength(3);
  expect(await call('remove', { selection: { filter: '/api/1' } })).toMatchObject({ count: 2 });
  rig.settings.set('RULES', [{ pattern: rig.origin.url('/api/2'), mode: 'never' }]);

  const once = async (path) => (await rig.send(path)).cache.split('; ')[1];
  const twice = async (path) => [await once(path), await once(path)];
  expect(await twice('/api/1')).toEqual(['fwd=uri-miss', 'hit']);
  expect(await twice('/api/2')).toEqual(['fwd=bypass', 'fwd=bypass']);
  expect(await twice('/img/1')).toEqual(['hit', 'hit']);
});

test('Cache-Status and the traffic log tell what happened on the wire', async () => {
  const rig = await startRig({ '/r': cached('max-age=5', 'r', { ETag: '"1"' }), '/n': cached('no-store') });
  const seen = [];
  for (const [seconds, path] of [
    [0, '/r'],
    [1, '/r'],
    [10, '/r'],
    [10, '/n'],
  ]) {
    rig.clock.set(seconds);
    const { status, headers, cache } = await rig.send(path);
    seen.push([status, headers.age, cache]);
  }
  expect(seen).toEqual([
    [200, undefined, 'Cachescope; fwd=uri-miss; fwd-status=200; stored; ttl=5; detail=not-cached'],
    [200, '1', 'Cachescope; hit; ttl=4; detail=fresh'],
    [200, undefined, 'Cachescope; fwd=stale; fwd-status=304; ttl=5; detail=not-modified'],
    [200, undefined, 'Cachescope; fwd=uri-miss; fwd-status=200; detail=response-no-store'],
  ]);
  await rig.tunnel(`127.0.0.1:${rig.origin.port}`).until('Established');
  await rig.proxy.close();
  const { rows } = await inspect(rig).call('traffic', { afterId: 0, limit: 10 });
  expect(rows.map(({ result }) => result).reverse()).toEqual([
    'miss',
    'hit',
    'revalidated',
    'not stored',
    'tunnel',
  ]);
  expect(rows[0]).toMatchObject({ via: 'proxy', method: 'CONNECT', url: `127.0.0.1:${rig.origin.port}` });
});

test('a stale copy stands in for an origin that has gone, unless that is forbidden', async () => {
  const { send, clock, origin } = await startRig({
    '/a': cached('max-age=1'),
    '/b': cached('max-age=1, must-revalidate'),
  });
  await Promise.all([send('/a'), send('/b')]);
  await origin.close();
  clock.set(31);
  expect(await send('/a')).toMatchObject({
    status: 200,
    cache: 'Cachescope; fwd=stale; ttl=-30; detail=disconnected',
  });
  expect(await send('/b')).toMatchObject({ status: 504, text: expect.stringContaining('must-revalidate') });
});
