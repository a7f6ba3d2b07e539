import { expect, it, onTestFinished } from 'vitest';
import { Http } from '../../../main/settings/http.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { TRAFFIC_LIMIT } from '../../../shared/contract/traffic.ts';
import { FOR_A_MINUTE, startRig } from './rig.ts';

const BYPASS = {
  atMs: 0,
  via: 'library',
  method: 'POST',
  result: 'bypass',
  reason: { code: 'bypassed' },
  ms: 1,
};

async function startLogRig(routes = {}) {
  const rig = await startRig(routes);
  const writer = new SqliteStore(rig.cache).file;
  onTestFinished(() => writer.close());
  return {
    ...rig,
    read: (afterId = 0) => rig.call('traffic', { afterId, limit: TRAFFIC_LIMIT }),
    /** Logs one batch, as another process would. */
    log(count, record = {}) {
      for (let n = 0; n < count; n++)
        writer.logTraffic({ ...BYPASS, url: `http://a.example/${n}`, ...record });
      writer.usage.flush();
    },
  };
}

it('logs what became of each request, and why', async () => {
  const { cache, clock, origin, read } = await startLogRig({
    '/a': { headers: { ...FOR_A_MINUTE, ETag: '"1"', Vary: 'Accept-Language' }, body: 'abc' },
    '/secret': { headers: { 'Cache-Control': 'no-store' } },
    '/broken': (request) => void request.socket.destroy(),
  });
  const http = new Http({ cache, now: clock.now, retries: 0 });
  await http.request(origin.url('/a'));
  await http.request(origin.url('/a'));
  await http.request(origin.url('/a'), { cacheMode: 'no-cache' });
  await http.request(origin.url('/a'), { headers: { 'Accept-Language': 'de' } });
  await http.request(origin.url('/secret'));
  await http.request(origin.url('/secret'), { method: 'DELETE' });
  await expect(http.request(origin.url('/broken'))).rejects.toThrow();
  await http.close();

  expect((await read()).rows.reverse()).toMatchObject([
    {
      result: 'miss',
      via: 'library',
      status: 200,
      entryId: '1',
      bytes: 3,
      storage: { code: 'explicit-lifetime' },
    },
    { result: 'hit', entryId: '1', reason: { code: 'fresh' } },
    { result: 'revalidated', forwarded: { code: 'request-no-cache' } },
    { result: 'miss', reason: { code: 'vary-mismatch', now: '“de”', stored: 'absent' } },
    { result: 'not stored', storage: { code: 'response-no-store' } },
    { result: 'bypass', method: 'DELETE' },
    { result: 'failed', reason: { code: 'failed' } },
  ]);
});

it('saves no secret of a URL, and no text of any length', async () => {
  const { log, read } = await startLogRig();
  const cause = 'Cannot reach http://ada:hunter2@a.example/?token=hunter2 today.';
  log(1, {
    url: `http://a.example/?api_key=hunter2&q=${'x'.repeat(9000)}`,
    reason: { code: 'failed', cause },
  });
  const [{ url, reason }] = (await read()).rows;
  expect(url).toMatch(/^http:\/\/a.example\/\?api_key=•+&q=x{1,2000}…$/);
  expect(reason.cause).toMatch(/^Cannot reach http:\/\/ada:•+@a.example\/\?token=•+ today.$/);
});

it('keeps the end of a burst, and counts the rest', async () => {
  const { log, read } = await startLogRig();
  log(1001);
  const { rows } = await read();
  expect(rows[0].url).toBe('http://a.example/1000');
  expect(rows.at(-1)).toMatchObject({ url: 'http://a.example/601', skipped: 1001 - rows.length });
});

it('drops the oldest rows past its limit, and reads on from an id', async () => {
  const { log, read, count } = await startLogRig();
  for (let batch = 0; batch < 17; batch++) log(300);
  expect(count('traffic')).toBe(TRAFFIC_LIMIT);
  expect(await read(5098)).toMatchObject({ rows: [{ id: 5100 }, { id: 5099 }], oldestId: 101 });
});

it.each(['clearTraffic', 'nuke'])('is emptied by %s, and reuses no id', async (name) => {
  const { log, read, call } = await startLogRig();
  log(2);
  await call(name);
  expect(await read()).toEqual({ rows: [], oldestId: null });
  log(1);
  expect((await read(2)).rows).toMatchObject([{ id: 3 }]);
});

it('leaves the pulse alone', async () => {
  const { log, call } = await startLogRig();
  const before = await call('pulse');
  log(1);
  expect(await call('pulse')).toEqual(before);
});

it('runs one local proxy at a time, and closes it with the inspector', async () => {
  const { call, inspector, origin } = await startLogRig({ '/a': { body: 'abc' } });
  const start = (port) => call('startLocalProxy', { port, origin: origin.url(''), shared: false });
  await expect(start(origin.port)).rejects.toThrow(String(origin.port));
  const [first, second] = await Promise.all([start(0), start(0)]);
  expect(await inspector.call('localProxy', {})).toEqual(second);
  expect(await (await fetch(`${second.url}/a`)).text()).toBe('abc');
  await inspector.close();
  for (const { url } of [first, second]) await expect(fetch(`${url}/a`)).rejects.toThrow();
});
