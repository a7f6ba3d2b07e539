import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { storeContract, storeOn } from '../../main/store/contract.ts';
import { createAuthority } from '../../support/certificates.ts';
import { runCli, runCliJson } from '../../support/cli.ts';
import { clientAndOrigin, testClient } from '../../support/client.ts';
import { freePort } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { startCluster, startRedis } from './servers.ts';

const HOUR_MS = 3_600_000;
const FRESH = { headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/plain' }, body: 'hello' };
const ROUTES = { '/old': { status: 301, headers: { Location: '/a' } }, '*': FRESH };
const PAGE = { filter: '', sort: { by: 'url', descending: false }, offset: 0, limit: 100 } as const;

function inspectorIn(home: string, now = Date.now) {
  const inspector = new Inspector({ home, version: '1', now });
  onTestFinished(() => inspector.close());
  return inspector;
}

describe.each([
  ['one node', startRedis],
  ['a cluster', startCluster],
])('on %s', (_, start) => {
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start();
    return () => server.stop();
  }, 30_000);
  const newCache = (prefix: string = randomUUID()) => `${server.url}?prefix=${encodeURIComponent(prefix)}`;

  storeContract(newCache);

  test('clients that race share one quota, spacing and pause', async () => {
    const cache = newCache();
    const logs = [storeOn(cache).store.throttleLog, storeOn(cache).store.throttleLog];
    const take = (index, atMs, limits) => logs[index % 2].take('a.example', limits, () => atMs);
    const quota = { spacingMs: 0, perHour: 5 };
    const delays = await Promise.all(Array.from({ length: 20 }, (_, index) => take(index, 1000, quota)));
    expect(delays.filter((delay) => delay === undefined)).toHaveLength(5);
    expect(await take(0, HOUR_MS, quota)).toMatchObject({ untilMs: HOUR_MS + 1000 });
    expect(await take(1, HOUR_MS + 1000, quota)).toBeUndefined();
    expect(await take(0, HOUR_MS + 1001, { spacingMs: 50 })).toEqual({
      cause: 'spacing',
      untilMs: HOUR_MS + 1050,
    });
    expect(await logs[0].sentAfter('a.example', 1000, 5)).toEqual({ count: 1, oldestMs: HOUR_MS + 1000 });

    await logs[0].pause('a.example', 3 * HOUR_MS);
    await logs[1].pause('a.example', 1);
    expect(await take(1, 2 * HOUR_MS, quota)).toEqual({ cause: 'pause', untilMs: 3 * HOUR_MS });
    expect(await logs[1].hosts()).toEqual(['a.example']);
  });

  test('the inspector lists, follows, expires, re-fetches, deletes, and nukes only its own prefix', async () => {
    const location = newCache('a*[b]?');
    const neighbours = ['axb!', 'a*[b]?:inner'].map((prefix) => storeOn(newCache(prefix)));
    for (const { put } of neighbours) await put('not ours');
    const { get, clock } = await clientAndOrigin(ROUTES, { cache: location });
    for (let index = 0; index < 30; index++) await get(`/page/${index}`);
    await get('/old');

    const { call } = inspectorIn(scratchFolder(), clock.now);
    const { id: cache, ...info } = await call('openCache', { location, create: false });
    const list = (filter = '') => call('list', { cache, ...PAGE, filter });
    expect(info).toMatchObject({ format: 'Redis', changes: 'allowed', unable: { undo: expect.any(String) } });
    await expect.poll(async () => (await list()).total).toBe(32);
    expect((await list('body:hello')).total).toBe(31);
    expect(await call('overview', { cache })).toMatchObject({ count: 32, diskBytes: null });

    await get('/late');
    await get('/late');
    await expect.poll(async () => (await list('/late')).rows[0]?.hits).toBe(1);

    const selection = { filter: '/late' };
    expect(await call('expire', { cache, selection })).toEqual({ count: 1, undo: null });
    expect((await list('is:stale')).total).toBe(1);
    expect((await get('/late')).cache).toBe('miss');
    expect(await call('remove', { cache, selection: { filter: '/page/' } })).toMatchObject({ count: 30 });
    expect((await list()).total).toBe(3);

    expect(await call('nuke', { cache })).toMatchObject({ count: 3 });
    expect([(await list()).total, (await get('/a')).cache]).toEqual([0, 'miss']);
    for (const { lookup } of neighbours) expect(await lookup()).toHaveLength(1);
    for (const { admin } of server.nodes ?? []) expect(await admin.dbsize()).toBeGreaterThan(0);
  });
});

test('over TLS, commands share entries, and the password shows nowhere', async () => {
  const password = 'p@ss/word';
  const authority = await createAuthority();
  const files = { ca: authority.cert, ...(await authority.issue()) };
  const home = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(home, name), text);
  const tlsPort = await freePort();
  const tls = ['--tls-port', `${tlsPort}`, '--tls-auth-clients', 'no'];
  const server = await startRedis(
    [...tls, '--tls-cert-file', join(home, 'cert'), '--tls-key-file', join(home, 'key')],
    { password },
  );
  onTestFinished(server.stop);
  const urlWith = (secret, rest = `/2?ca=${join(home, 'ca')}`) =>
    `rediss://:${encodeURIComponent(secret)}@127.0.0.1:${tlsPort}${rest}`;
  const location = urlWith(password);
  const { origin, get } = await clientAndOrigin(ROUTES, { cache: join(home, 'local.db') });
  const cli = (...args) => runCliJson([...args, '--cache', location], { home });

  expect(await cli('fetch', origin.url('/old'))).toMatchObject({ cache: 'miss' });
  expect(await cli('fetch', origin.url('/old'))).toMatchObject({ cache: 'hit' });
  await get('/imported');
  await cli('import', join(home, 'local.db'));
  await cli('refetch', '/imported');

  const { call } = inspectorIn(home);
  const refusals = [
    [urlWith('p@ss-wrong'), /WRONGPASS/],
    [urlWith(password, ''), /certificate/],
    [urlWith(password, `/99?ca=${join(home, 'ca')}`), /DB index/],
    [`redis://:${password}@127.0.0.1:${tlsPort}`, /not valid/],
  ];
  for (const [location, cause] of refusals) {
    const { message } = await call('openCache', { location, create: false }).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message).not.toMatch(/p(@|%40)ss/);
  }
  const { id: cache } = await call('openCache', { location, create: false });
  await call('reindex', { cache });
  await expect.poll(async () => (await call('list', { cache, ...PAGE })).total).toBe(3);
  expect((await call('redirects', { cache, filter: '', limit: 10 })).total).toBe(1);
  const shown = JSON.stringify(await call('session', {})) + readFileSync(join(home, 'recent.json'));
  expect(shown).toContain(`rediss://127.0.0.1:${tlsPort}/2`);
  expect(shown).not.toMatch(/p(@|%40)ss/);
  expect((await runCli(['nuke', '--yes', '--cache', location], { home })).code).toBe(0);
  await expect.poll(async () => (await call('pulse', { cache })).count).toBe(0);
}, 60_000);

test('two processes spend one quota, and end by themselves without closing anything', async () => {
  const server = await startRedis();
  onTestFinished(server.stop);
  const { origin } = await clientAndOrigin(ROUTES);
  const program = `
    import { Http } from ${JSON.stringify(new URL('../../../main/settings/http.ts', import.meta.url))};
    const [cache, url] = process.argv.slice(1);
    const http = new Http({ cache, throttles: [{ host: new URL(url).host, perHour: 5, maxWait: 0 }] });
    const results = await Promise.allSettled([1, 2, 3, 4].map((page) => http.request(url + page)));
    console.log(results.filter(({ status }) => status === 'fulfilled').length);`;
  const run = (path) =>
    promisify(execFile)(process.execPath, [
      '--input-type=module',
      '-e',
      program,
      server.url,
      origin.url(path),
    ]);
  const [first, second] = await Promise.all([run('/first/'), run('/second/')]);
  expect(Number(first.stdout) + Number(second.stdout)).toBe(5);
  expect(await server.admin.hget('cachescope:{journal}:usage', 'misses')).toBe('5');
}, 30_000);

test('while Redis is down, requests go to the origin, a quota fails closed, and spacing holds', async () => {
  let server = await startRedis();
  onTestFinished(() => server.stop());
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { get, origin } = await clientAndOrigin(ROUTES, { cache: server.url });
  const throttled = (limits) =>
    testClient({ cache: server.url, throttles: [{ host: new URL(origin.url('/')).host, ...limits }] });
  await get('/a');
  await server.stop();

  for (const response of [await get('/a'), await get('/a')])
    expect([response.cache, response.text()]).toEqual(['miss', 'hello']);
  await expect(throttled({ perDay: 100 }).request(origin.url('/b'))).rejects.toMatchObject({
    code: 'CACHE_UNAVAILABLE',
  });
  const spaced = throttled({ minimumSpacing: 0.2 });
  const startMs = Date.now();
  await Promise.all(['/c', '/d'].map((path) => spaced.request(origin.url(path))));
  expect(Date.now() - startMs).toBeGreaterThanOrEqual(200);
  expect(warn).toHaveBeenCalledOnce();

  server = await startRedis([], { port: server.port });
  await expect.poll(async () => (await get('/a')).cache, { timeout: 5000 }).toBe('hit');
}, 20_000);

test('a server that stops answering costs one timeout, and a full one stores nothing', async () => {
  const server = await startRedis();
  onTestFinished(server.stop);
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { put, lookup, begin } = storeOn(server.url);
  const kept = await put('kept');
  expect(() => begin().append(Buffer.alloc(32_000_001))).toThrow(/bodies of up to/);
  await server.admin.config('SET', 'maxmemory', '1');
  await expect(put('too much')).rejects.toThrow(/OOM/);
  expect(await lookup()).toEqual([kept]);

  await server.admin.call('client', 'pause', 2500);
  const failure = await lookup().catch((error) => error);
  expect(failure.message).toMatch(/no answer within 2 s/);
  // The save of the counts may have timed out first, and its failure is then the one that is remembered.
  const remembered = await lookup().catch((error) => error);
  await expect(lookup()).rejects.toBe(remembered);
}, 20_000);
