import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FOR_A_MINUTE, startRig } from './rig.ts';

const ALL = { selection: { filter: '' } };
const routes = () => ({ '/a': { headers: { ...FOR_A_MINUTE, ETag: '"1"' }, body: 'one' } });

describe('expire', () => {
  it('keeps the body and validators, so that the next request revalidates', async () => {
    const { fetch, call, list } = await startRig(routes());
    await fetch('/a');
    expect((await call('expire', ALL)).count).toBe(1);
    expect((await list()).rows[0].state).toBe('stale');
    expect((await fetch('/a')).cache).toBe('revalidated');
    expect((await fetch('/a')).cache).toBe('hit');
  });

  it('never lengthens a life, unless it is given a time', async () => {
    const { fetch, call, list, clock } = await startRig(routes());
    await fetch('/a');
    clock.set(500);
    const before = await list();
    await call('expire', ALL);
    expect(await list()).toEqual(before);
    await call('expire', { ...ALL, at: clock.now() + 1000 });
    expect((await fetch('/a')).cache).toBe('hit');
  });

  it('is undone, but not over a later revalidation', async () => {
    const { fetch, call, clock } = await startRig(routes());
    await fetch('/a');
    expect(await call('undo', { token: (await call('expire', ALL)).undo })).toMatchObject({ count: 1 });
    expect((await fetch('/a')).cache).toBe('hit');

    const { undo } = await call('expire', ALL);
    clock.set(50);
    await fetch('/a');
    expect(await call('undo', { token: undo })).toMatchObject({ count: 0 });
    clock.set(100);
    expect((await fetch('/a')).cache).toBe('hit');
  });
});

describe('remove', () => {
  it('is undone with the same ids and bodies, once', async () => {
    const { fetch, call, list } = await startRig(routes());
    const { entryId } = await fetch('/a');
    const before = await list();
    const { undo } = await call('remove', { selection: { ids: [entryId] } });
    expect(await call('pulse')).toMatchObject({ count: 0, bytes: 0 });
    await call('undo', { token: undo });
    expect(await list()).toEqual(before);
    expect(await call('pulse')).toMatchObject({ count: 1, bytes: 3 });
    expect((await call('bodyText', { id: entryId, pretty: false, page: 0 })).text).toBe('one');
    await expect(call('undo', { token: undo })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  it('is not undone over a newer response', async () => {
    const { seed, call, count, urls } = await startRig();
    seed('http://a.example/', { body: 'old' });
    const { undo } = await call('remove', ALL);
    seed('http://a.example/', { body: 'new' });
    expect(await call('undo', { token: undo })).toMatchObject({ count: 0 });
    expect(await urls('body:new')).toHaveLength(1);
    expect([count('responses'), count('versions')]).toEqual([2, 1]);
  });

  it('touches nothing for no ids, unknown ids or a mistaken filter', async () => {
    const { seed, call, count } = await startRig();
    seed('http://a.example/');
    for (const ids of [[], ['99', 'x']]) {
      expect(await call('remove', { selection: { ids } })).toEqual({ count: 0, undo: null });
    }
    await expect(call('remove', { selection: { filter: 'host:' } })).rejects.toMatchObject({
      code: 'INVALID_FILTER',
    });
    expect(count('entries')).toBe(1);
  });

  it('keeps bodies for the last 20 changes, for a day, and until the cache is compacted', async () => {
    const { seed, call, count, clock } = await startRig();
    const removeOne = () => call('remove', { selection: { ids: [seed('http://a.example/')] } });
    for (let turn = 0; turn < 25; turn++) await removeOne();
    expect(count('responses')).toBe(20);
    clock.set(90_000);
    await removeOne();
    expect(count('responses')).toBe(1);
    await call('compact');
    expect(['undo', 'responses', 'chunks'].map(count)).toEqual([0, 0, 0]);
  });

  it('reports what it did before it was cancelled, and that can be undone', async () => {
    const { seed, call, count, db } = await startRig();
    db.transaction(() => Array.from({ length: 2500 }, (_, n) => seed(`http://a.example/${n}`)))();
    const controller = new AbortController();
    const change = await call('remove', ALL, {
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    expect(change.count).toBeGreaterThan(0);
    expect(count('entries')).toBe(2500 - change.count);
    expect(count('entries')).toBeGreaterThan(0);
    await call('undo', { token: change.undo });
    expect(count('entries')).toBe(2500);
  });

  it('C6: frees a URL from a mistaken 301', async () => {
    const { fetch, call, origin } = await startRig({
      '/feed': { status: 301, headers: { Location: '/parked' } },
      '/parked': { headers: FOR_A_MINUTE },
    });
    await fetch('/feed');
    origin.routes['/feed'] = { headers: FOR_A_MINUTE };
    expect((await fetch('/feed')).url).toBe(origin.url('/parked'));

    const { chains } = await call('redirects', { filter: '', limit: 10 });
    await call('remove', { selection: { ids: [chains[0].hops[0].id] } });
    expect(await fetch('/feed')).toMatchObject({ url: origin.url('/feed'), status: 200 });
    expect((await call('redirects', { filter: '', limit: 10 })).total).toBe(0);
  });
});

it('nuke gives the disk space back, and leaves the cache usable by other processes', async () => {
  const { seed, call, cache, count, db } = await startRig();
  const first = seed('http://a.example/1', { body: randomBytes(3_000_000) });
  seed('http://a.example/2', { body: randomBytes(3_000_000) });
  await call('remove', { selection: { ids: [first] } });

  const { count: nuked, freedBytes } = await call('nuke');
  expect(nuked).toBe(1);
  expect(freedBytes).toBeGreaterThan(6_000_000);
  expect(statSync(cache).size + statSync(`${cache}-wal`).size).toBeLessThan(300_000);

  expect(Number(seed('http://a.example/3', { body: 'x' }))).toBe(3);
  seed('http://a.example/3', { body: 'yy' });
  expect(await call('pulse')).toMatchObject({ count: 1, bytes: 2 });
  expect(count('responses')).toBe(2);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
});
