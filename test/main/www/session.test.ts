import { expect, test } from 'vitest';
import { heuristics } from '../../../main/www/heuristics.ts';
import { getSession } from '../../../main/www/session.ts';
import { clientAndOrigin } from '../../support/client.ts';
import { httpDate } from '../../support/clock.ts';

test('cookies follow a login through its redirect, and stay with their session', async () => {
  const { http, origin } = await clientAndOrigin({
    '/login': ({ body }) => ({ status: 303, headers: { Location: '/me', 'Set-Cookie': `user=${body}` } }),
    '/me': ({ headers }) => ({ body: headers.cookie ?? 'nobody' }),
  });
  const [ada, bob, guest] = [1, 2, 3].map(() => getSession({ http }));
  expect((await ada.post(origin.url('/login'), { body: 'ada' })).text()).toBe('user=ada');
  expect((await bob.post(origin.url('/login'), { body: 'bob' })).text()).toBe('user=bob');
  expect((await guest.get(origin.url('/me'))).text()).toBe('nobody');
  expect(await bob.get(origin.url('/me'))).toMatchObject({ cache: 'hit', body: Buffer.from('user=bob') });
  expect(await (await ada.cookies()).getCookieString(origin.url())).toBe('user=ada');
});

test('only URLs under the target are cached', async () => {
  const { http, origin } = await clientAndOrigin({ '*': { headers: { 'Cache-Control': 'max-age=60' } } });
  const session = getSession({ http, target: origin.url('/pièces/') });
  const statuses = [];
  for (const path of ['/pièces/1', '/pièces/1', '/cart', '/cart'])
    statuses.push((await session.get(origin.url(path))).cache);
  expect(statuses).toEqual(['miss', 'hit', 'bypass', 'bypass']);
  expect(() => getSession({ http, target: 'a.example' })).toThrow('Begin it with https://');
});

const MODIFIED = { 'Last-Modified': httpDate(-1000) };

test.each([
  ['the default', undefined, { 'Cache-Control': 'no-cache' }, 600_000],
  ['expiresAfter', heuristics.expiresAfter(30), { 'Cache-Control': 'max-age=5' }, 30],
  ['lastModified', heuristics.lastModified(0.5), MODIFIED, 500],
  [
    'lastModified with a lifetime',
    heuristics.lastModified(0.5),
    { ...MODIFIED, 'Cache-Control': 'max-age=5' },
    5,
  ],
  ['none', heuristics.none, { 'Cache-Control': 'max-age=5' }, 5],
  ['a function', ({ headers }) => Number(headers.get('x-keep')), { 'X-Keep': '70' }, 70],
])('%s decides how long a page is kept', async (_, heuristic, headers, seconds) => {
  const { http, origin, clock } = await clientAndOrigin({ '/': { headers } });
  const session = getSession({ http, heuristic });
  for (const [time, cache] of [
    [0, 'miss'],
    [seconds - 1, 'hit'],
    [seconds + 1, 'miss'],
  ]) {
    clock.set(time);
    expect((await session.get(origin.url())).cache, `at ${time} s`).toBe(cache);
  }
});

test('closing ends the session, but not a client that it was given', async () => {
  const { http, origin, get } = await clientAndOrigin({ '/': {} });
  const session = getSession({ http });
  await session.close();
  await expect(session.get(origin.url())).rejects.toThrow('The session is closed');
  expect((await get('/')).status).toBe(200);
});
