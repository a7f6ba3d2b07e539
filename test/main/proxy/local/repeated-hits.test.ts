import { expect, onTestFinished, test } from 'vitest';
import { SqliteStore } from '../../../../main/store/sqlite/store.ts';
import { readTraffic } from '../../../../main/store/sqlite/traffic.ts';
import { cached, startRig } from './rig.ts';

/** A proxy that has answered `/` from the cache often enough to have the answer prepared. */
async function primed(route = cached('max-age=60'), options = {}, init = {}) {
  const rig = await startRig({ '/': route }, options);
  await rig.send('/', init);
  const firstHit = await rig.send('/', init);
  await rig.send('/', init);
  const other = new SqliteStore(rig.location);
  onTestFinished(() => other.close());
  return { ...rig, firstHit, other };
}

test('a repeated hit is the first hit, with its age and ttl moving on', async () => {
  const { send, clock, firstHit } = await primed();
  expect(await send('/')).toEqual(firstHit);
  clock.set(7);
  expect(await send('/')).toMatchObject({
    text: 'body',
    headers: { age: '7' },
    cache: expect.stringContaining('ttl=53'),
  });
  clock.set(60);
  expect((await send('/')).cache).toContain('fwd=stale');
});

test('a delete by another connection is seen by the next request', async () => {
  const { send, other, origin } = await primed();
  other.remove(other.lookup(origin.url('/'))[0]);
  expect((await send('/')).cache).toContain('fwd=uri-miss');
});

test('a new rule is followed by the next request', async () => {
  const { send, settings } = await primed();
  settings.set('RULES', [{ pattern: '127.0.0.1', mode: 'never' }]);
  expect((await send('/')).cache).toContain('fwd=bypass');
});

test('the request’s own limit on age still runs out', async () => {
  const init = { headers: { 'Cache-Control': 'max-age=10' } };
  const { send, clock } = await primed(undefined, {}, init);
  clock.set(11);
  expect((await send('/', init)).cache).toContain('fwd=request');
});

test('it does not spare another request the password', async () => {
  const headers = { 'Proxy-Authorization': `Basic ${btoa('any:secret')}` };
  const { send } = await primed(undefined, { password: 'secret' }, { headers });
  expect((await send('/')).status).toBe(407);
});

test('each one is counted and logged', async () => {
  const { proxy, other } = await primed();
  await proxy.close();
  expect(other.file.usage.totals()).toMatchObject({ hits: 2, misses: 1 });
  const [repeated, first] = readTraffic(other.file.sql, 0, 10).rows;
  expect(repeated).toEqual({ ...first, id: repeated.id, ms: repeated.ms });
});
