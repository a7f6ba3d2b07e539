import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createRequest } from '../../../../main/client/request.ts';
import { throttleStage } from '../../../../main/client/throttle/stage.ts';
import { SqliteStore } from '../../../../main/store/sqlite/store.ts';
import { MemoryThrottleLog } from '../../../../main/store/throttle-log.ts';
import { QuotaExceeded } from '../../../../shared/http-errors.ts';
import { clientAndOrigin, testClient } from '../../../support/client.ts';
import { httpDate, manualClock, START_MS } from '../../../support/clock.ts';
import { scratchFile } from '../../../support/scratch.ts';

const at = (seconds) => new Date(START_MS + seconds * 1000);

function sqliteLog() {
  const store = new SqliteStore(scratchFile()).file;
  onTestFinished(() => store.close());
  return store.throttleLog;
}

/** The stage on a clock that sleeping moves. `sent` has the path and the second of each request. */
function rig(throttleLog, throttles, { replies = [], sleep = undefined } = {}) {
  const clock = manualClock();
  const seconds = () => (clock.now() - START_MS) / 1000;
  const passTime = async (ms) => {
    await new Promise(setImmediate);
    clock.set(seconds() + ms / 1000);
  };
  const sent = [];
  const options = {
    throttleLog: () => throttleLog,
    throttles: () => throttles,
    now: clock.now,
    sleep: sleep ?? passTime,
  };
  const stage = throttleStage(options, async ({ url }) => {
    sent.push(`${url.pathname}@${seconds()}`);
    return { status: 200, headers: [], body: Buffer.alloc(0), ...replies.shift() };
  });
  const get = (path, given = {}) => stage(createRequest(new URL(path, 'http://api.example'), given));
  return { clock, sent, get };
}

const busy = (status, after, ...more) => ({ status, headers: [['Retry-After', after], ...more] });

describe.each([
  ['memory', () => new MemoryThrottleLog()],
  ['SQLite', sqliteLog],
])('with a throttle log in %s', (_, newLog) => {
  test('concurrent calls go in order, spaced, and each host has its own turn', async () => {
    const { get, sent } = rig(newLog(), [{ host: '*.EXAMPLE', minimumSpacing: 90 }]);
    await Promise.all([get('/a'), get('/b'), get('/c'), get('http://other.example/d')]);
    expect(sent).toEqual(['/a@0', '/d@0', '/b@90', '/c@180']);
  });

  test('an aborted wait gives its slot up, at the front of the line or in it', async () => {
    const { get, sent, clock } = rig(newLog(), [{ host: '*', minimumSpacing: 10, perHour: 2 }], {
      sleep: (ms, signal) =>
        signal
          ? new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)))
          : Promise.resolve(clock.set(ms / 1000)),
    });
    await get('/a');
    const [front, behind] = [new AbortController(), new AbortController()];
    const calls = [get('/b', { signal: front.signal }), get('/c', { signal: behind.signal }), get('/d')];
    await new Promise(setImmediate);
    behind.abort();
    await expect(calls[1]).rejects.toMatchObject({ name: 'AbortError' });
    front.abort();
    await expect(calls[0]).rejects.toMatchObject({ name: 'AbortError' });
    await calls[2];
    expect(sent).toEqual(['/a@0', '/d@10']);
  });

  test('quotas slide, and a refusal names the time when all of them allow a request', async () => {
    const { get, clock } = rig(newLog(), [{ host: 'api.example', perHour: 2, perDay: 3 }]);
    await get('/');
    clock.set(1000);
    await get('/');
    await expect(get('/')).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED', retryAt: at(3600) });
    clock.set(3600);
    await get('/');
    await expect(get('/')).rejects.toMatchObject({ host: 'api.example', retryAt: at(86_400) });
    await expect(get('/')).rejects.toThrow('the quota of 3 requests a day to api.example is spent');
  });

  test('a throttle can choose to wait for its quota', async () => {
    const { get, sent } = rig(newLog(), [{ host: '*', perHour: 1, maxWait: 3600 }]);
    await Promise.all([get('/a'), get('/b')]);
    expect(sent).toEqual(['/a@0', '/b@3600']);
  });

  test.each([
    ['seconds', busy(429, '30')],
    ['a date', busy(503, httpDate(30))],
    ['a date by a wrong clock', busy(503, httpDate(-970), ['Date', httpDate(-1000)])],
  ])('a short Retry-After in %s is waited out', async (_, reply) => {
    const { get, sent } = rig(newLog(), [{ host: '*' }], { replies: [reply] });
    expect((await get('/a')).status).toBe(200);
    expect(sent).toEqual(['/a@0', '/a@30']);
  });

  test('a long Retry-After fails, for everyone on the throttle log, and for a day at most', async () => {
    const throttleLog = newLog();
    const first = rig(throttleLog, [{ host: '*' }], { replies: [busy(429, '9'.repeat(400))] });
    await expect(first.get('/')).rejects.toBeInstanceOf(QuotaExceeded);
    const second = rig(throttleLog, [{ host: '*' }]);
    await expect(second.get('/')).rejects.toMatchObject({ retryAt: at(86_400) });
    expect(second.sent).toEqual([]);
  });

  test('a POST is not repeated after a 503, but the pause holds', async () => {
    const { get, sent } = rig(newLog(), [{ host: '*' }], { replies: [busy(503, '5')] });
    expect((await get('/a', { method: 'POST', body: 'x' })).status).toBe(503);
    await get('/b');
    expect(sent).toEqual(['/a@0', '/b@5']);
  });

  test('a clock that is set back costs one spacing, not the whole difference', async () => {
    const { get, sent, clock } = rig(newLog(), []);
    await get('/a', { minimumSpacing: 2 });
    clock.set(-7200);
    await get('/b', { minimumSpacing: 2 });
    expect(sent).toEqual(['/a@0', '/b@-7198']);
  });

  test('a request is refused just when a window is full or it is too soon', async () => {
    const throttleLog = newLog();
    let hosts = 0;
    let nowMs = START_MS;
    const property = fc.property(fc.array(fc.nat(3), { minLength: 40, maxLength: 120 }), (steps) => {
      const host = `host${hosts++}`;
      const taken = [];
      const within = (ms) => taken.filter((atMs) => atMs > nowMs - ms).length;
      for (const step of steps) {
        nowMs += step * 900_000;
        const isFree = within(1) === 0 && within(3_600_000) < 2 && within(86_400_000) < 20;
        const delay = throttleLog.take(host, { spacingMs: 1, perHour: 2, perDay: 20 }, () => nowMs);
        expect(delay === undefined).toBe(isFree);
        if (isFree) taken.push(nowMs);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

test('a host without a throttle never touches the throttle log, whatever it answers', async () => {
  const throttles = [{ host: 'api.example:8080', perHour: 1 }];
  const { get, sent } = rig({}, throttles, { replies: [busy(429, '600')] });
  expect((await get('/a')).status).toBe(429);
  await get('/b');
  expect(sent).toEqual(['/a@0', '/b@0']);
});

test('a throttle with a mistake is refused rather than ignored', async () => {
  const { get } = rig(undefined, [{ host: 'https://api.example/' }]);
  await expect(get('/')).rejects.toThrow('host in row 1 must be a host without a scheme or a path');
});

test('hits use no allowance, and the count outlives the client', async () => {
  const throttles = [{ host: '127.0.0.1', perDay: 1 }];
  const routes = { '*': { headers: { 'Cache-Control': 'max-age=60' } } };
  const { get, http, cache, clock, origin } = await clientAndOrigin(routes, { throttles });
  for (let count = 0; count < 3; count++) await get('/a');
  await http.close();
  const restarted = testClient({ cache, now: clock.now, throttles });
  await expect(restarted.request(origin.url('/b'))).rejects.toBeInstanceOf(QuotaExceeded);
  expect(origin.requests).toHaveLength(1);
});
