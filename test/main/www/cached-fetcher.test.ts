import { readdirSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { inspect } from 'node:util';
import { expect, test, vi } from 'vitest';
import { HttpMock } from '../../../main/testing/doubles.ts';
import { CachedFetcher } from '../../../main/www/cached-fetcher.ts';
import { HttpStatusError } from '../../../main/www/http-status-error.ts';
import { clientAndOrigin } from '../../support/client.ts';
import { scratchFolder } from '../../support/scratch.ts';

const PAGE = { headers: { 'Cache-Control': 'no-store' }, body: 'one' };

async function setUp(routes = { '*': PAGE }) {
  const parts = await clientAndOrigin(routes);
  const bodyFolder = scratchFolder();
  const fetcher = new CachedFetcher({ http: parts.http, bodyFolder });
  return { ...parts, bodyFolder, fetch: (path, options?) => fetcher.fetch(parts.origin.url(path), options) };
}

test('a page is kept against its headers for 600000 s, or the age asked for', async () => {
  const { fetch, get, clock } = await setUp();
  expect((await fetch('/')).text()).toBe('one');
  clock.set(599_999);
  expect((await fetch('/')).cache).toBe('hit');
  clock.set(600_001);
  expect((await fetch('/')).cache).toBe('miss');
  clock.set(600_100);
  expect((await fetch('/', { maxAge: 60 })).cache).toBe('miss');
  expect((await get('/')).fromCache).toBe(false);
});

test('an error status throws with its response, logs no secret, and is not stored', async () => {
  const headers = { 'Cache-Control': 'max-age=60', 'Set-Cookie': 'id=hush' };
  const { fetch, origin } = await setUp({ '/': { status: 404, headers, body: 'gone' } });
  const error = await fetch('/?api_key=hush').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(HttpStatusError);
  expect([error.code, error.status, error.response.text()]).toEqual(['HTTP_STATUS', 404, 'gone']);
  expect(inspect(error)).not.toContain('hush');
  origin.routes['/'] = PAGE;
  expect((await fetch('/?api_key=hush')).text()).toBe('one');
});

test('one account never gets the page of another', async () => {
  const users = { 'Bearer t1': 'u1', 'Bearer t2': 'u2' };
  const { fetch } = await setUp({
    '/me': ({ headers }) => {
      const body = users[headers.authorization];
      return body ? { headers: { 'Cache-Control': 'max-age=60' }, body } : { status: 401 };
    },
  });
  const as = (token) => fetch('/me', { headers: { Authorization: `Bearer ${token}` } });
  expect((await as('t1')).text()).toBe('u1');
  expect((await as('t2')).text()).toBe('u2');
  await expect(fetch('/me')).rejects.toMatchObject({ status: 401 });
  expect(await as('t1')).toMatchObject({ cache: 'hit', body: Buffer.from('u1') });
});

test('without a network an old copy is given, and said to be stale', async () => {
  const { fetch, origin, clock } = await setUp();
  const onStale = vi.fn();
  await fetch('/', { onStale });
  await origin.close();
  clock.set(9_000_000);
  expect((await fetch('/')).cache).toBe('stale');
  expect(readFileSync(await fetch('/', { getPath: true, onStale }), 'utf8')).toBe('one');
  expect(onStale).toHaveBeenCalledOnce();
  await expect(fetch('/other', { offline: true })).rejects.toMatchObject({ code: 'OFFLINE' });
});

test('a body file is private, is mended if changed, and outlives a newer body', async () => {
  const { fetch, origin, bodyFolder } = await setUp();
  const [path] = await Promise.all([1, 2].map(() => fetch('/a.txt', { getPath: true })));
  expect(readdirSync(bodyFolder)).toEqual([basename(path)]);
  expect(path).toMatch(/-a\.txt$/);
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
  writeFileSync(path, 'changed');
  await fetch('/a.txt', { getPath: true });
  origin.routes['*'] = { body: 'two' };
  const newer = await fetch('/a.txt', { getPath: true, maxAge: 0 });
  expect([path, newer].map((file) => readFileSync(file, 'utf8'))).toEqual(['one', 'two']);
});

test('old body files and those past the size limit go, and other files stay', async () => {
  const { fetch, bodyFolder } = await setUp();
  const plant = (name, hoursAgo, size) => {
    const path = join(bodyFolder, name);
    const seconds = Date.now() / 1000 - hoursAgo * 3600;
    writeFileSync(path, '');
    truncateSync(path, size);
    utimesSync(path, seconds, seconds);
    return name;
  };
  const own = `body-${'0'.repeat(32)}`;
  const kept = [plant('notes.txt', 99, 1), plant(`${own}-recent`, 1, 1)];
  plant(`${own}-old`, 25, 1);
  kept.push(basename(await fetch('/', { getPath: true })));
  expect(readdirSync(bodyFolder).sort()).toEqual(kept.sort());

  plant(`${own}-huge`, 2, 1_000_000_001);
  await new CachedFetcher({ http: new HttpMock('x'), bodyFolder }).fetch('https://a.example/', {
    getPath: true,
  });
  expect(readdirSync(bodyFolder)).toEqual(expect.arrayContaining(kept));
  expect(readdirSync(bodyFolder)).not.toContain(`${own}-huge`);
});

test("a call's headers replace the fetcher's, name by name", async () => {
  const http = new HttpMock();
  const fetcher = new CachedFetcher({ http, userAgent: 'Bot', headers: { 'X-A': '1', 'X-B': '1' } });
  await fetcher.fetch('https://a.example/', { headers: new Headers({ 'x-b': '2' }) });
  expect(Object.fromEntries(http.requests[0].headers)).toMatchObject({
    'user-agent': 'Bot',
    'x-a': '1',
    'x-b': '2',
  });
});
