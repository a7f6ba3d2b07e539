import { expect, test, vi } from 'vitest';
import { clientAndOrigin } from '../../support/client.ts';

/** A 200 that is fresh for a minute, and a 304 with `renewal` as its headers. */
const renewedWith = (renewal, body = 'page') => ({
  '/r': ({ headers }) =>
    headers['if-none-match']
      ? { status: 304, headers: renewal(headers) }
      : { headers: { 'Cache-Control': 'max-age=60', ETag: '"1"' }, body },
});

test('in a shared cache, the 304 to a user with credentials does not reach the next user', async () => {
  const routes = renewedWith(({ authorization }) => (authorization ? { 'Set-Cookie': 'user=alice' } : {}));
  const { get, clock } = await clientAndOrigin(routes, { shared: true });
  await get('/r');
  clock.set(60);
  const alice = await get('/r', { headers: { Authorization: 'Bearer alice' } });
  const bob = await get('/r');
  expect([alice.cache, alice.headers.get('set-cookie')]).toEqual(['revalidated', 'user=alice']);
  expect([bob.cache, bob.headers.get('set-cookie')]).toEqual(['revalidated', null]);
});

test.each([10, 2_200_000])('a 304 with no-store gives all %i bytes, and removes the entry', async (size) => {
  const { get, clock } = await clientAndOrigin(
    renewedWith(() => ({ 'Cache-Control': 'no-store' }), 'x'.repeat(size)),
  );
  await get('/r');
  clock.set(60);
  const { cache, body } = await get('/r');
  expect([cache, body.length]).toEqual(['revalidated', size]);
  expect((await get('/r')).cacheReason.code).toBe('not-cached');
});

test('a kept POST is renewed in the background by a POST', async () => {
  const reply = { headers: { 'Cache-Control': 'stale-while-revalidate=60' }, body: 'answer' };
  const { get, clock, origin } = await clientAndOrigin({ '/r': reply });
  const post = () => get('/r', { method: 'POST', body: 'question', cachePost: true, maxAge: 10 });
  await post();
  clock.set(20);
  expect((await post()).cache).toBe('stale');
  await vi.waitUntil(() => origin.requests.length === 2);
  expect(origin.requests.map(({ method, body }) => `${method} ${body}`)).toEqual([
    'POST question',
    'POST question',
  ]);
  await expect.poll(async () => (await post()).cache).toBe('hit');
});
