import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { isSafeKey, safeKey } from '../../../../main/store/key-value/cache.ts';
import { MAX_BODY_BYTES } from '../../../../main/store/key-value/store.ts';
import { clientAndOrigin } from '../../../support/client.ts';
import { storeOn } from '../contract.ts';

const reply = { headers: { 'Cache-Control': 'max-age=60' }, body: 'x'.repeat(600_000) };

test.each([
  ['evicted', () => undefined],
  ['cut short', (value) => value.slice(0, -4)],
  ['altered', (value) => `${value.slice(0, 40)}~${value.slice(41)}`],
  ['of another type', () => ({ value: 7 })],
])('any value that is %s is a miss, and the next response mends it', async (_, damage) => {
  const cache = new Map();
  const { get } = await clientAndOrigin({ '/': reply }, { cache });
  for (const index of [0, 1, 2]) {
    cache.clear();
    await get('/');
    const [key, value] = [...cache][index];
    cache.set(key, damage(value));
    const [first, second] = [await get('/'), await get('/')];
    expect([first.cache, second.cache, second.text() === reply.body]).toEqual(['miss', 'hit', true]);
  }
});

test('a value under the wrong key is a miss', async () => {
  const cache = new Map();
  const { put, read } = storeOn(cache);
  const [one] = [await put('one', { variant: '1' }), await put('two', { variant: '2' })];
  const [first, , second] = cache.keys();
  cache.set(first, cache.get(second));
  expect(await read(one)).toBeUndefined();
});

test('replaced, removed and surplus entries leave no values behind', async () => {
  const cache = new Map();
  const { store, put, lookup } = storeOn(cache);
  await Promise.all(Array.from({ length: 80 }, (_, index) => put('é', { variant: `${index % 40}` })));
  expect([(await lookup()).length, cache.size]).toEqual([32, 33]);
  expect([...cache].flat().join('')).toMatch(/^[ -~]+$/);
  for (const entry of await lookup()) await store.remove(entry);
  expect(cache.size).toBe(0);
});

test('a refused write keeps the old entry and leaves nothing of the new', async () => {
  const cache = new Map();
  const { key, put, read } = storeOn(cache);
  const old = await put('old');
  cache.set = (name, value) => name !== safeKey(key) && Map.prototype.set.call(cache, name, value);
  await expect(put('new')).rejects.toThrow('refused');
  expect([String(await read(old)), cache.size]).toEqual(['old', 2]);
});

test('a store that is down costs the entry, never the response', async () => {
  const fail = () => Promise.reject(new Error('the store is down'));
  const { get } = await clientAndOrigin({ '/': reply }, { cache: { get: fail, set: fail, delete: fail } });
  const response = await get('/');
  expect([response.status, (await get('/', { method: 'POST' })).status]).toEqual([200, 200]);
  expect(JSON.stringify(response.storage)).toContain('the store is down');
});

test('a body over the limit is refused as it arrives', () => {
  const writer = storeOn(new Map()).begin();
  expect(() => writer.append(Buffer.allocUnsafe(MAX_BODY_BYTES + 1))).toThrow('up to 64 MB');
});

test('every key is safe, and none shows the query', async () => {
  const text = fc.oneof(fc.string({ unit: 'binary', size: 'large' }), fc.webUrl({ size: 'large' }));
  await fc.assert(
    fc.property(text, (url) => isSafeKey(`${safeKey(url)},0123456789abcdef,122`)),
    { seed: 1 },
  );
  expect(safeKey('https://Example.org/a/b.html?token=1')).toMatch(/^example\.org,a,b\.html,[\da-f]{32}$/);
});

test('a response with a new Vary takes the place of the one that it replaces', async () => {
  const { store, put, lookup } = storeOn(new Map());
  const old = await put('old');
  const current = await store.write({ ...old, variant: 'language=de' }, { replaces: old }).commit();
  expect(await lookup()).toEqual([current]);
});

test('a 304 that was asked for before the latest write renews nothing', async () => {
  const { store, put, lookup } = storeOn(new Map());
  const entry = await put('body');
  await store.update({ ...entry, statusText: 'Late' }, 1);
  expect(await lookup()).toEqual([entry]);
});
