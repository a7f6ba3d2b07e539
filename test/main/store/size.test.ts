import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SqliteSource } from '../../../main/sources/sqlite.ts';
import { openStore } from '../../../main/store/open.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { clientAndOrigin, testOrigin } from '../../support/client.ts';
import { scratchFile } from '../../support/scratch.ts';

const KIB = 1024;
const MIB = 1024 * KIB;

function open(path, limits = {}) {
  const store = new SqliteStore(path, { limits: () => limits }).file;
  onTestFinished(() => store.close());
  return store;
}

function inspect(path) {
  const source = new SqliteSource(path, { create: true, now: Date.now, maxDecodedBytes: MIB });
  onTestFinished(() => source.close());
  return source;
}

function valueIn(path, sql) {
  const db = connect(path);
  const value = db.prepare(sql).pluck().get();
  db.close();
  return value;
}

let nowMs = 0;

function writerFor(store, key, headers = []) {
  nowMs++;
  return store.write({
    key,
    variant: '',
    scope: 'private',
    url: `https://a.example/${key}`,
    method: 'GET',
    status: 200,
    statusText: 'OK',
    httpVersion: '1.1',
    headers,
    requestHeaders: [],
    requestTimeMs: nowMs,
    responseTimeMs: nowMs,
    expiryOverrideMs: null,
  });
}

function put(store, key, size) {
  const writer = writerFor(store, key);
  writer.append(Buffer.alloc(size));
  return writer.commit();
}

const kept = (store, keys) => [...keys].filter((key) => store.lookup(key).length > 0).join('');

test('C22: the cache stays within its cap, keeps what is read, and shrinks when it is cleared', async () => {
  const headers = { 'Cache-Control': 'max-age=3600', ETag: '"1"' };
  const { cache, clock, get, origin } = await clientAndOrigin(
    {
      '*': { headers, body: randomBytes(100 * KIB) },
      '/huge': { headers, body: randomBytes(2 * MIB) },
      '/checked': { headers: { ...headers, 'Cache-Control': 'no-cache' }, body: 'x' },
    },
    { maxCacheBytes: MIB },
  );
  const requestsFor = (path) => origin.requests.filter(({ url }) => url === path).length;
  for (let index = 0; index < 30; index++) {
    await get(`/${index}`);
    clock.set(index + 1);
    await get('/0');
    expect(valueIn(cache, 'SELECT total(length(data)) FROM chunks')).toBeLessThanOrEqual(MIB);
  }
  expect(requestsFor('/0')).toBe(1);

  await get('/huge');
  expect((await get('/huge')).body).toHaveLength(2 * MIB);
  expect(requestsFor('/huge')).toBe(2);

  const rows = () =>
    ['entries', 'responses', 'chunks'].map((table) => valueIn(cache, `SELECT count(*) FROM ${table}`));
  await get('/checked');
  const rowsBefore = rows();
  for (let round = 0; round < 100; round++) await get('/checked');
  expect(rows()).toEqual(rowsBefore);

  const source = inspect(cache);
  expect(source.maintenance.space().evicted.count).toBe(31 - rowsBefore[0]);
  await source.nuke();
  expect((await source.overview()).diskBytes).toBeLessThan(300 * KIB);
  expect(source.maintenance.space()).toMatchObject({ bytes: 0, maxCacheBytes: MIB, evicted: { count: 0 } });
});

test('eviction counts a hit that is not saved yet', () => {
  const store = open(scratchFile(), { maxCacheBytes: 350 });
  const [first] = [...'abc'].map((key) => put(store, key, 100));
  store.recordUse('hit', first, ++nowMs);
  put(store, 'd', 100);
  expect(kept(store, 'abcd')).toBe('acd');
});

test('a client that gives no cap follows the file', () => {
  const path = scratchFile();
  expect(open(path).capacity.read()).toMatchObject({ maxCacheBytes: 5 * 2 ** 30, maxEntryBytes: 2 ** 31 });
  open(path, { maxCacheBytes: 150 });
  const follower = open(path);
  for (const key of 'ab') put(follower, key, 100);
  expect(kept(follower, 'ab')).toBe('b');

  open(path, { maxCacheBytes: false });
  for (const key of 'cd') put(follower, key, 100);
  expect(kept(follower, 'abcd')).toBe('bcd');
});

test('a pin survives eviction, replacement and undo', async () => {
  const path = scratchFile();
  const store = open(path, { maxCacheBytes: 150 });
  const source = inspect(path);
  const { id } = put(store, 'a', 100);
  expect(await source.maintenance.pin(parseFilter(`id:${id}`), true, {})).toBe(1);
  put(store, 'a', 120);
  await source.past.undo((await source.remove(parseFilter('is:pinned'), {})).undo);
  for (const key of 'bc') put(store, key, 100);
  expect(kept(store, 'abc')).toBe('ac');
  expect(source.maintenance.space()).toMatchObject({ bytes: 220, pinned: { count: 1, bytes: 120 } });
});

test('a lowered cap is reached batch by batch', async () => {
  const limits = {};
  const store = open(scratchFile(), limits);
  for (let index = 0; index < 700; index++) put(store, `${index}`, 10);
  limits.maxCacheBytes = 100;
  put(store, 'new', 10);
  expect(store.capacity.read().bytes).toBe(5010);
  await vi.waitFor(() => expect(store.capacity.read().bytes).toBe(90), 5000);
});

test('an endless body stops being written, and one of a known length is never begun', () => {
  const path = scratchFile();
  const store = open(path, { maxEntryBytes: 3 * MIB });
  const chunk = Buffer.alloc(MIB);
  const announced = writerFor(store, 'a', [['Content-Length', `${4 * MIB}`]]);
  expect(() => announced.append(Buffer.alloc(MIB + 1))).toThrow('ENTRY_MAX_BYTES');

  const endless = writerFor(store, 'b');
  for (let count = 0; count < 3; count++) endless.append(chunk);
  expect(() => endless.append(chunk)).toThrow('larger than the 3.1 MB that one entry may take');
  endless.discard();
  expect(valueIn(path, 'SELECT count(*) FROM chunks')).toBe(0);
});

test('the count of edits follows every change but a hit', () => {
  const path = scratchFile();
  const store = open(path);
  const edits = () => valueIn(path, 'SELECT count FROM edits');
  put(store, 'a', 1);
  const entry = put(store, 'a', 2);
  store.recordUse('hit', entry, nowMs);
  store.usage.flush();
  expect(edits()).toBe(2);
  store.update(entry);
  store.remove(entry);
  expect(edits()).toBe(4);
});

test.each([0, -1, 1.5, '5GB', true])('the cap %j is refused', (maxCacheBytes) => {
  expect(() => openStore(scratchFile(), () => ({ maxCacheBytes }))).toThrow(
    'maxCacheBytes must be a whole number',
  );
});

test('C63: evicting a page that was kept on purpose warns once in a process', async () => {
  const [origin, cache] = [await testOrigin({ '*': { body: 'x'.repeat(1000) } }), scratchFile()];
  const program = `import { Http } from '${new URL('../../../app/library/index.ts', import.meta.url)}';
    const http = new Http({ cache: ${JSON.stringify(cache)}, maxCacheBytes: 3000 });
    for (let page = 0; page < 20; page++) await http.request('${origin.url()}' + page, { aggressive: true });`;
  const { stderr } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
  expect(stderr.match(/kept on purpose/g)).toHaveLength(1);
});
