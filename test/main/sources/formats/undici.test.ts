import { text } from 'node:stream/consumers';
import { zstdCompressSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { toStream } from '../../../../main/client/body.ts';
import { undici } from '../../../../main/sources/formats/undici.ts';
import { connect } from '../../../../main/store/sqlite/driver.ts';
import { recordsOf } from '../../../support/file-caches.ts';
import { scratchFile } from '../../../support/scratch.ts';

const COLUMNS =
  'id INTEGER PRIMARY KEY, url, method, body, statusCode, headers, vary, cachedAt, staleAt, deleteAt';

function store() {
  const path = scratchFile();
  const db = connect(path);
  db.exec(`PRAGMA journal_mode = WAL;
    CREATE TABLE cacheInterceptorV3 (${COLUMNS}); CREATE TABLE cacheInterceptorV5 (${COLUMNS}, compressed)`);
  const cache = undici.open(path);
  onTestFinished(() => {
    cache.close();
    db.close();
  });
  const add = (version, row) => {
    const names = Object.keys(row);
    db.prepare(
      `INSERT INTO cacheInterceptorV${version} (${names}) VALUES (${names.map((name) => `:${name}`)})`,
    ).run(row);
  };
  return { db, cache, add, records: () => recordsOf(cache) };
}

test('every version’s table is read, with rows that are still in the write-ahead log', async () => {
  const { cache, add, records } = store();
  add(3, { url: 'http://a.example///x?//', body: Buffer.from('old'), headers: '{"link":["a","b"]}' });
  add(5, {
    url: 'http://a.example//',
    body: zstdCompressSync('new'),
    compressed: 'zstd',
    vary: '{"a":"1","b":null}',
  });
  expect(await records()).toMatchObject([
    {
      url: 'http://a.example//x?//',
      headers: [
        ['link', 'a'],
        ['link', 'b'],
      ],
    },
    { url: 'http://a.example/', size: 3, requestHeaders: [['a', '1']] },
  ]);
  expect(await Promise.all((await records()).map((record) => text(toStream(cache.body(record)))))).toEqual([
    'old',
    'new',
  ]);
  cache.remove((await records()).slice(0, 1));
  expect(await records()).toMatchObject([{ url: 'http://a.example/' }]);
});

test('an expiry past the time of deletion moves that too', async () => {
  const { db, cache, add, records } = store();
  add(5, { staleAt: 10, deleteAt: 20 });
  const timesAfter = async (atMs) => {
    cache.expire(await records(), atMs);
    return db.prepare('SELECT staleAt, deleteAt FROM cacheInterceptorV5').raw().get();
  };
  expect([await timesAfter(5), await timesAfter(30)]).toEqual([
    [5, 20],
    [30, 30],
  ]);
});

test('a row with anything in its columns is still one row', async () => {
  const { db, add, records } = store();
  const value = fc.oneof(
    fc.string(),
    fc.json(),
    fc.double(),
    fc.uint8Array().map(Buffer.from),
    fc.constant(null),
  );
  const row = fc.record({
    url: value,
    body: value,
    statusCode: value,
    headers: value,
    vary: value,
    cachedAt: value,
  });
  add(5, { headers: '{"cut' });
  add(5, { compressed: 'lz4' });
  const rows = await fc.sample(row, { seed: 7, numRuns: 1100 });
  db.transaction(() => {
    for (const each of rows) add(5, each);
  })();
  const all = await records();
  expect([all.length, all[0].problem, all[1].problem]).toEqual([
    1102,
    expect.stringContaining('headers'),
    expect.stringContaining('lz4'),
  ]);
});
