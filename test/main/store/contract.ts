import { randomBytes, randomUUID } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../../main/client/body.ts';
import { type CacheOption, openStore } from '../../../main/store/open.ts';
import { clientAndOrigin, testClient } from '../../support/client.ts';
import { responseWith } from '../../support/messages.ts';

/** A store on `cache`, with a key that no other test uses. */
export function storeOn(cache: CacheOption, key = `http://a.example/${randomUUID()}`) {
  const store = openStore(cache);
  onTestFinished(() => store.close());
  const begin = (changes = {}) =>
    store.write({ ...responseWith({ ETag: '"é"' }), key, variant: '', ...changes });
  async function put(body, changes = {}) {
    const writer = begin(changes);
    await writer.append(Buffer.from(body));
    return writer.commit();
  }
  async function read(entry) {
    const body = await store.readBody(entry);
    return body && readAll(body);
  }
  return { store, key, begin, put, read, lookup: async () => store.lookup(key) };
}

/** What the pipeline relies on in every store. `makeCache` runs inside each test. */
export function storeContract(makeCache: () => CacheOption) {
  test.each([0, 1, 1024 * 1024, 2 * 1024 * 1024 + 1])('a body of %i bytes comes back whole', async (size) => {
    const { put, read, lookup } = storeOn(makeCache());
    const body = randomBytes(size);
    const entry = await put(body);
    expect([await lookup(), entry.size]).toEqual([[entry], size]);
    expect((await read(entry)).equals(body)).toBe(true);
  });

  test('any key works, and keys that are nearly alike stay apart', async () => {
    const { store, key, put, read } = storeOn(makeCache());
    const long = 'x'.repeat(3000);
    const keys = ['a', 'A', 'a?1', 'a?2', ' é\r\n/../..', `${long}1`, `${long}2`].map((end) => key + end);
    for (const key of keys) await put(key, { key });
    for (const key of keys) expect(String(await read((await store.lookup(key))[0]))).toBe(key);
    expect(await store.lookup(key)).toEqual([]);
  });

  test('nothing is visible before the commit, or after a discard', async () => {
    const { begin, put, lookup } = storeOn(makeCache());
    const kept = await put('kept');
    const writer = begin();
    await writer.append(Buffer.alloc(2 * 1024 * 1024));
    expect(await lookup()).toEqual([kept]);
    await writer.discard();
    expect(await lookup()).toEqual([kept]);
  });

  test.each(['old', ''])('an entry of "%s", once replaced, can touch nothing', async (body) => {
    const { store, put, read, lookup } = storeOn(makeCache());
    const [old, current] = [await put(body), await put('new')];
    await store.update({ ...old, statusText: 'Stale write' });
    await store.remove(old);
    expect([current.id, await lookup()]).toEqual([old.id, [current]]);
    expect(await read(old)).toBeOneOf([undefined, Buffer.from(body)]);
  });

  describe('C56: a response that the origin held back', () => {
    async function holding() {
      const cache = makeCache();
      const { promise: released, resolve: release } = Promise.withResolvers();
      let state = 'old';
      const { clock, origin, get } = await clientAndOrigin(
        {
          '*': async ({ headers }) => {
            const body = state;
            if (headers['x-slow']) await released;
            return { headers: { 'Cache-Control': 'max-age=60' }, body };
          },
        },
        { cache },
      );
      const path = `/${randomUUID()}`;
      const slow = get(path, { headers: { 'X-Slow': '1' } });
      await expect.poll(() => origin.requests.length).toBe(1);
      state = 'new';
      const other = testClient({ cache, now: clock.now });
      return {
        slow,
        release,
        get: () => get(path),
        byOther: (options) => other.request(origin.url(path), options),
      };
    }

    test.each([
      ['undoes no invalidation', { method: 'PUT' }, 'miss new'],
      ['overwrites no newer response', {}, 'hit new'],
    ])('%s', async (_, options, expected) => {
      const { slow, release, get, byOther } = await holding();
      await byOther(options);
      release();
      expect([(await slow).text(), (await slow).storage.code]).toEqual(['old', 'superseded']);
      const response = await get();
      expect(`${response.cache} ${response.text()}`).toBe(expected);
    });
  });

  test('an update keeps the body, and does not bring back a removed entry', async () => {
    const { store, put, read, lookup } = storeOn(makeCache());
    const renewed = { ...(await put('body')), headers: [['ETag', '"2"']], expiryOverrideMs: 5 };
    await store.update(renewed);
    expect([await lookup(), String(await read(renewed))]).toEqual([[renewed], 'body']);
    await store.remove(renewed);
    await store.update(renewed);
    expect([await lookup(), await read(renewed)]).toEqual([[], undefined]);
  });

  test('variants written at once, by two stores, are all kept', async () => {
    const cache = makeCache();
    const first = storeOn(cache);
    const stores = [first, storeOn(cache, first.key)];
    const variants = [...'abcdefghij'];
    await Promise.all(variants.map((variant, index) => stores[index % 2].put(variant, { variant })));
    const found = await first.lookup();
    expect(found.map(({ variant }) => variant).sort()).toEqual(variants);
    for (const entry of found) expect(String(await first.read(entry))).toBe(entry.variant);
  });

  test('writers that race leave one response, with its own body', async () => {
    const { put, read, lookup } = storeOn(makeCache());
    await Promise.all([...'abcdef'].map((text) => put(text, { statusText: text })));
    const [winner, ...others] = await lookup();
    expect([String(await read(winner)), others]).toEqual([winner.statusText, []]);
  });

  test('a client misses, a second one hits and revalidates, and a POST invalidates', async () => {
    const cache = makeCache();
    const reply = { headers: { 'Cache-Control': 'max-age=60', ETag: '"1"' }, body: 'héllo' };
    const { clock, origin, get } = await clientAndOrigin({ '*': reply }, { cache });
    const path = `/${randomUUID()}`;
    const second = testClient({ cache, now: clock.now });
    const responses = [await get(path), await second.request(origin.url(path))];
    responses.push(await second.request(origin.url(path), { cacheMode: 'no-cache' }));
    responses.push(await get(path, { method: 'POST' }), await get(path));
    expect(responses.map(({ cache }) => cache)).toEqual(['miss', 'hit', 'revalidated', 'bypass', 'miss']);
    expect(new Set(responses.map((response) => response.text()))).toEqual(new Set(['héllo']));
  });
}
