import { expect, test } from 'vitest';
import { START_MS } from '../../support/clock.ts';
import { FOR_A_MINUTE, startRig } from './rig.ts';

async function rig(routes = {}) {
  const started = await startRig({ '*': { headers: FOR_A_MINUTE, body: 'ok' }, ...routes });
  const { relay } = started.inspector;
  return {
    ...started,
    set: (name, value) => relay('changeSetting', { name, value }),
    connection: async () => (await relay('connection', {})).state,
  };
}

test('a bulk re-fetch stops at the quota, and a nuke does not refill it', async () => {
  const { fetch, set, call, origin, clock } = await rig();
  for (const path of 'abcdef') await fetch(`/${path}`);
  await set('THROTTLES', [{ host: '*', perHour: 4, perDay: 100 }]);
  const { counts } = await call('refresh', { selection: { filter: '' }, how: 'refetch' });
  expect(counts).toMatchObject({ unchanged: 4, failed: 2 });
  expect(origin.requests).toHaveLength(6 + 4);

  await call('nuke');
  const perDay = { name: 'perDay', limit: 100, left: 96, refillsAt: START_MS + 86_400_000 };
  const perHour = { name: 'perHour', limit: 4, left: 0, refillsAt: START_MS + 3_600_000 };
  expect(await call('allowances')).toEqual([
    { host: '127.0.0.1', pausedUntil: null, quotas: [perHour, perDay] },
  ]);
  clock.set(3600);
  expect((await call('allowances'))[0].quotas).toEqual([{ ...perHour, left: 4, refillsAt: null }, perDay]);
});

test('a new rule goes first, and it and the offline switch apply at once', async () => {
  const { fetch, set, inspector, origin, clock } = await rig({ '/page': { body: 'no headers' } });
  await set('RULES', [{ pattern: '*', mode: 'never' }]);
  await inspector.relay('addRule', { pattern: '*/page', mode: 'aggressive', maxAge: 100 });
  await fetch('/page');
  await fetch('/page');
  clock.set(1000);
  await set('OFFLINE', true);
  expect((await fetch('/page')).status).toBe(200);
  expect(origin.requests).toHaveLength(1);
});

test('the connection state is learned from real requests, and costs none', async () => {
  const { fetch, connection, origin } = await rig();
  expect(await connection()).toBe('unknown');
  await fetch('/a');
  expect(await connection()).toBe('online');
  expect(origin.requests).toHaveLength(1);
  await origin.close();
  await fetch('/b');
  expect(await connection()).toBe('unreachable');
});

test('the probe is sent once in a while, not offline, and follows no redirect', async () => {
  const { set, connection, origin, clock } = await rig({
    '/probe': { status: 302, headers: { Location: '/' } },
  });
  await set('OFFLINE', true);
  await set('PROBE_URL', origin.url('/probe'));
  expect(await connection()).toBe('unknown');
  await set('OFFLINE', false);
  await expect.poll(connection, { timeout: 5000 }).toBe('online');
  expect(origin.requests.map(({ method, url }) => `${method} ${url}`)).toEqual(['HEAD /probe']);
  await origin.close();
  clock.set(30);
  await expect.poll(connection, { timeout: 5000 }).toBe('unreachable');
});

test('a request gives up after the TIMEOUT setting', async () => {
  const { set, call, origin } = await rig({ '/silent': () => {} });
  await set('TIMEOUT', 0.1);
  const request = { method: 'GET', url: origin.url('/silent'), headers: [], mode: 'default' };
  expect((await call('request', request)).failure.code).toBe('TIMEOUT');
});
