import { expect, it } from 'vitest';
import { FOR_A_MINUTE, startRig } from './rig.ts';

const version = (n) => ({
  headers: { ...FOR_A_MINUTE, ETag: `"${n}"`, 'Content-Type': 'application/json' },
  body: `{"version":${n}}`,
});

async function withEntry(route = version(1), headers = {}) {
  const rig = await startRig({ '/a': route });
  const { entryId: id } = await rig.fetch('/a', headers);
  return {
    ...rig,
    refresh: async (how = 'refetch') =>
      (await rig.call('refresh', { selection: { ids: [id] }, how })).results[0],
    storedText: async () => (await rig.call('bodyText', { id, pretty: false, page: 0 })).text,
  };
}

it('revalidates with the stored validators and request headers', async () => {
  const { refresh, origin, clock, list } = await withEntry(version(1), { 'X-Flavour': 'a' });
  clock.set(100);
  expect(await refresh('revalidate')).toMatchObject({ outcome: 'unchanged', diff: null });
  expect(origin.requests[1].headers).toMatchObject({ 'if-none-match': '"1"', 'x-flavour': 'a' });
  expect((await list()).rows[0].state).toBe('fresh');
});

it('re-fetches without validators, and shows what changed', async () => {
  const { refresh, origin, storedText } = await withEntry();
  expect((await refresh()).outcome).toBe('unchanged');
  expect(origin.requests[1].headers['if-none-match']).toBeUndefined();

  origin.routes['/a'] = version(2);
  const { outcome, diff } = await refresh();
  expect(outcome).toBe('changed');
  expect(diff.body.lines).toContainEqual({ change: 'added', text: '  "version": 2' });
  expect(diff.headers.filter(({ change }) => change === 'added')).toEqual([
    { change: 'added', text: 'ETag: "2"' },
  ]);
  expect(await storedText()).toBe('{"version":2}');
});

it.each([
  ...[500, 503, 408, 429, 401, 403].map((status) => [status, { status, headers: FOR_A_MINUTE }]),
  ['a reset', (request) => void request.socket.destroy()],
  [
    'a body cut short',
    (request, response) => {
      response.writeHead(200, { ...FOR_A_MINUTE, 'Content-Length': 100 });
      response.write('part', () => request.socket.destroy());
    },
  ],
  [
    'a body that is not the gzip it claims',
    { headers: { ...FOR_A_MINUTE, 'Content-Encoding': 'gzip' }, body: 'plain' },
  ],
])('keeps the old entry after %s', async (_, route) => {
  const { refresh, origin, storedText } = await withEntry();
  origin.routes['/a'] = route;
  for (const how of ['refetch', 'revalidate']) expect((await refresh(how)).outcome).toBe('failed');
  expect(await storedText()).toBe('{"version":1}');
});

it('drops an entry that may no longer be stored', async () => {
  const { refresh, origin, count } = await withEntry();
  origin.routes['/a'] = { headers: { 'Cache-Control': 'no-store' } };
  expect(await refresh()).toMatchObject({ outcome: 'gone', summary: expect.stringContaining('no-store') });
  expect(count('entries')).toBe(0);
});

it('checks a redirect without following it', async () => {
  const { refresh, origin } = await withEntry();
  for (const target of ['/b', '/c']) {
    origin.routes['/a'] = { status: 301, headers: { Location: target } };
    expect((await refresh()).outcome).toBe('changed');
  }
  expect(origin.requests.map(({ url }) => url)).toEqual(['/a', '/a', '/a']);
});

it('sends nothing for an entry that was fetched with a secret', async () => {
  const { refresh, origin } = await withEntry(version(1), { Authorization: 'Bearer t1' });
  expect(await refresh()).toMatchObject({
    outcome: 'failed',
    summary: expect.stringContaining('Authorization'),
  });
  expect(origin.requests).toHaveLength(1);
});

it('mends a damaged entry', async () => {
  const { refresh, db, storedText } = await withEntry();
  db.exec("UPDATE responses SET head = 'garbage'");
  expect((await refresh()).outcome).toBe('changed');
  expect(await storedText()).toBe('{"version":1}');
});

it('reports failures first, and what it did before a cancellation', async () => {
  const { fetch, call, origin } = await startRig({ '*': version(1) });
  for (let n = 0; n < 12; n++) await fetch(`/${n}`);
  origin.routes['/5'] = { status: 500 };
  const all = { selection: { filter: '' }, how: 'revalidate' };
  const report = await call('refresh', all);
  expect(report.counts).toEqual({ unchanged: 11, changed: 0, gone: 0, failed: 1 });
  expect(report.results[0].url).toBe(origin.url('/5'));

  const controller = new AbortController();
  const { counts } = await call('refresh', all, {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  expect(counts.failed).toBe(0);
  expect(counts.unchanged).toBeOneOf([1, 2, 3, 4]);
});
