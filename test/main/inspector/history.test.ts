import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { testClient } from '../../support/client.ts';
import { FOR_A_MINUTE, startRig } from './rig.ts';

const ALL = { selection: { filter: '' } };
const page = (body, headers = {}) => ({ headers: { ...FOR_A_MINUTE, ...headers }, body });

async function withVersions(bodies, options?) {
  const rig = await startRig({}, options);
  const [id] = bodies.map((body) => rig.seed(rig.origin.url('/p'), { body }));
  const text = async () => (await rig.call('bodyText', { id, pretty: false, page: 0 })).text;
  const numbers = async (cache = rig.cache) =>
    (await rig.call('history', { cache, id })).map(({ version }) => version);
  return { ...rig, id, text, numbers };
}

test('an entry keeps its last five different responses, and takes them with it', async () => {
  const { call, numbers, count } = await withVersions([...'abbcdefgg']);
  expect(await numbers()).toEqual([7, 6, 5, 4, 3, 2]);
  await call('remove', ALL);
  await call('undo');
  expect(await numbers()).toHaveLength(6);
  await call('remove', ALL);
  await call('compact');
  expect(['versions', 'responses'].map(count)).toEqual([0, 0]);
});

test('a restored version is served even if its time had run out, and restoring can be undone', async () => {
  const { call, id, text, numbers, clock, fetch } = await withVersions(['good', 'captcha']);
  clock.set(3600);
  expect(await call('restore', { selection: { filter: 'body:captcha' } })).toMatchObject({ count: 1 });
  expect([await text(), await numbers(), (await fetch('/p')).cache]).toEqual(['good', [1, 2], 'hit']);
  expect(await call('undo')).toMatchObject({ kind: 'restore', count: 1 });
  expect([await text(), await numbers()]).toEqual(['captcha', [2, 1]]);
  expect(await call('restore', { selection: { ids: [id] }, version: 9 })).toEqual({ count: 0, undo: null });
});

test.each([
  ['replaced', page('new')],
  ['sent again with other headers', page('old', { 'X-New': '1' })],
  ['dropped', page('new', { 'Cache-Control': 'no-store' })],
  ['given a Vary', page('new', { Vary: 'Accept' })],
])('a re-fetch that has %s an entry is undone', async (_, reply) => {
  const { call, origin, id, text, clock } = await withVersions(['old']);
  const before = await call('entry', { id, reveal: true });
  origin.routes['/p'] = reply;
  clock.set(5);
  await call('refresh', { ...ALL, how: 'refetch' });
  expect(await call('undo')).toMatchObject({ kind: 'refetch', count: 1 });
  clock.set(0);
  expect([await text(), await call('entry', { id, reveal: true })]).toEqual(['old', before]);
});

test('a re-fetch streams, so the limit on decoded bodies does not stop it', async () => {
  const { call, origin } = await withVersions(['old'.repeat(1000)], { maxDecodedBytes: 1000 });
  origin.routes['/p'] = page('new'.repeat(7e6));
  expect((await call('refresh', { ...ALL, how: 'refetch' })).counts).toMatchObject({ changed: 1 });
});

test.each([
  ['a PUT', { method: 'PUT' }, page('x')],
  ['no-store', { mode: 'reload' }, page('x', { 'Cache-Control': 'no-store' })],
  ['a HEAD that differs', { method: 'HEAD', mode: 'no-cache' }, page('x', { ETag: '"other"' })],
])('a pinned entry is expired by %s, and not removed', async (_, request, reply) => {
  const { call, origin, list, text } = await withVersions(['old']);
  await call('pin', { ...ALL, pinned: true });
  origin.routes['/p'] = reply;
  await call('request', { method: 'GET', url: origin.url('/p'), headers: [], mode: 'default', ...request });
  expect([(await list('is:pinned is:stale')).total, await text()]).toEqual([1, 'old']);
});

test.each(['export', 'salvage'])('C64: pins, hits and history survive %s and import', async (way) => {
  const { call, home, fetch, numbers } = await withVersions([...'abc']);
  await fetch('/p');
  await call('pin', { ...ALL, pinned: true });
  await expect.poll(async () => (await call('overview')).usage.hits).toBe(1);
  const [path, cache] = ['copy.db', 'new.db'].map((name) => join(home, name));
  if (way === 'export')
    await call('exportEntries', { ...ALL, format: 'cache', path, reveal: false, overwrite: false });
  else await call('salvage', { to: path });
  new SqliteStore(cache).close();
  await call('importCache', { ...ALL, cache, from: path });
  expect(await numbers(cache)).toEqual([3, 2, 1]);
  expect(await call('entry', { cache, id: '1', reveal: false })).toMatchObject({
    isPinned: true,
    row: { hits: 1 },
  });
});

test('C63: an import says what it has evicted', async () => {
  const { call, home, seed, cache: from } = await startRig();
  for (let nth = 0; nth < 30; nth++) seed(`http://a.example/${nth}`, { body: 'x'.repeat(100_000) });
  const cache = join(home, 'small.db');
  new SqliteStore(cache, { limits: () => ({ maxCacheBytes: 1e6 }) }).close();
  const { count, evicted } = await call('importCache', { ...ALL, cache, from });
  expect([count, count - evicted.count]).toEqual([30, (await call('pulse', { cache })).count]);
});

test('two clients and an inspector agree with a plain map', { timeout: 120_000 }, async () => {
  const SIZE = 1000;
  const CAP = 10 * SIZE;
  const path = fc.constantFrom(...'abcdef');
  const steps = fc.array(
    fc.record({
      act: fc.constantFrom(
        'fetch',
        'fetch',
        'replace',
        'replace',
        'replace',
        'expire',
        'delete',
        'undo',
        'restore',
      ),
      path,
      who: fc.nat(1),
    }),
    { minLength: 20, maxLength: 60 },
  );
  let serial = 0;
  const { clock, origin, call, cache, list } = await startRig({
    '*': () => ({ headers: { 'Cache-Control': 'max-age=1000000' }, body: String(++serial).padEnd(SIZE) }),
  });
  const clients = [0, 1].map(() => testClient({ cache, now: clock.now, maxCacheBytes: CAP }));
  let seconds = 0;
  let order = 0;

  await fc.assert(
    fc.asyncProperty(steps, async (run) => {
      await call('nuke');
      /** By path: `{ body, isFresh, versions: [{ body, order }] }`, the latest version first. */
      const entries = new Map();
      let changes = [];
      const swapIn = (entry, body) => {
        entry.versions = [
          { body: entry.body, order: ++order },
          ...entry.versions.filter((version) => version.body !== body),
        ].slice(0, 5);
        Object.assign(entry, { body, isFresh: true });
      };
      function evict() {
        const holders = [
          ...entries.values(),
          ...changes.filter(({ act }) => act === 'delete').map(({ entry }) => entry),
        ];
        const versions = holders.flatMap(({ versions }) => versions).sort((a, b) => a.order - b.order);
        const excess = entries.size + versions.length - CAP / SIZE;
        // A twentieth of the cap is freed beyond what is needed, which takes one more.
        const evicted = excess > 0 ? versions.slice(0, excess + 1) : [];
        for (const holder of holders)
          holder.versions = holder.versions.filter((version) => !evicted.includes(version));
      }
      function undo({ act, path, entry, body, wasFresh, after }) {
        const current = entries.get(path);
        if (act === 'delete' && current)
          current.versions = [{ body: entry.body, order: ++order }, ...current.versions].slice(0, 5);
        else if (act === 'delete') entries.set(path, entry);
        else if (current === entry && entry.body === after && (act === 'restore' || !entry.isFresh)) {
          if (act === 'restore') swapIn(entry, body);
          entry.isFresh = wasFresh;
        }
      }

      for (const { act, path, who } of run) {
        clock.set(++seconds);
        const [url, entry] = [origin.url(`/${path}`), entries.get(path)];
        const selection = { filter: `url:${url}` };
        if (act === 'fetch' || act === 'replace') {
          const response = await clients[who].request(url, {
            cacheMode: act === 'fetch' ? 'default' : 'reload',
          });
          const isHit = act === 'fetch' && entry?.isFresh;
          expect([response.cache, Number(response.text())]).toEqual(
            isHit ? ['hit', entry.body] : ['miss', serial],
          );
          if (isHit) continue;
          if (entry) swapIn(entry, serial);
          else entries.set(path, { body: serial, isFresh: true, versions: [] });
          evict();
        } else if (act === 'undo') {
          const change = changes.pop();
          expect(
            await call('undo').then(
              () => true,
              () => false,
            ),
          ).toBe(change !== undefined);
          if (change) undo(change);
        } else {
          const applies = entry !== undefined && (act !== 'restore' || entry.versions.length > 0);
          expect((await call(act === 'delete' ? 'remove' : act, { selection })).count).toBe(Number(applies));
          if (!applies) continue;
          const before = { act, path, entry, body: entry.body, wasFresh: entry.isFresh };
          if (act === 'delete') entries.delete(path);
          else if (act === 'expire') entry.isFresh = false;
          else swapIn(entry, entry.versions[0].body);
          changes = [...changes, { ...before, after: entry.body }].slice(-20);
        }
      }

      const { rows } = await list();
      const stored = [];
      for (const { id, url, state } of rows) {
        const body = Number((await call('bodyText', { id, pretty: false, page: 0 })).text);
        stored.push([url.slice(-1), body, state === 'fresh', (await call('history', { id })).length - 1]);
      }
      expect(stored).toEqual(
        [...entries]
          .map(([path, { body, isFresh, versions }]) => [path, body, isFresh, versions.length])
          .sort(),
      );
      expect(await call('examine')).toMatchObject({ isHealthy: true, orphans: 0 });
    }),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 40) },
  );
});
