import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import makeFetchHappen from 'make-fetch-happen';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

const FRESH = { 'Cache-Control': 'max-age=3600', ETag: '"1"' };
const REQUESTS = [
  ['/a'],
  ['/twin'],
  ['/zipped'],
  ['/varies', 'text/html'],
  ['/varies', 'text/csv'],
  ['/moved'],
];

/** Fills a cache through `get`, and opens it while the tool still has it. */
async function filled(location, get) {
  const origin = await startOrigin({
    '/a': { headers: FRESH, body: 'same' },
    '/twin': { headers: FRESH, body: 'same' },
    '/zipped': { headers: { ...FRESH, 'Content-Encoding': 'gzip' }, body: gzipSync('unzipped') },
    '/varies': ({ headers }) => ({ headers: { ...FRESH, Vary: 'Accept' }, body: headers.accept }),
    '/moved': { status: 301, headers: { ...FRESH, Location: '/a' }, body: 'moved' },
  });
  onTestFinished(() => origin.close());
  /** Sends every request again, and gives those that reached the origin. */
  async function misses() {
    origin.requests.length = 0;
    for (const [path, accept = '*/*'] of REQUESTS) await get(origin.url(path), { accept });
    return origin.requests.map(({ url, headers }) => `${url} ${headers['if-none-match'] ?? headers.accept}`);
  }
  expect(await misses()).toHaveLength(REQUESTS.length);
  expect(await misses()).toEqual([]);

  const inspector = new Inspector({ home: scratchFolder(), version: '0', via: 'cli' });
  onTestFinished(() => inspector.close());
  const { id: cache } = await inspector.call('openCache', { location, create: false });
  const call = (name, input = {}) => inspector.call(name, { cache, ...input });
  await call('allowChanges', { allow: true });
  const { rows } = await call('list', {
    filter: '',
    sort: { by: 'url', descending: false },
    offset: 0,
    limit: 99,
  });
  expect(rows).toHaveLength(REQUESTS.length);
  const ids = {};
  for (const { id, url } of rows.filter(({ status }) => status === 200))
    ids[`${new URL(url).pathname} ${await text(await inspector.readBody(cache, id))}`] = id;
  ids.redirect = rows.find(({ redirectsTo }) => redirectsTo === origin.url('/a')).id;
  expect(ids).toHaveProperty(['/zipped unzipped']);
  return { call, ids, misses };
}

async function expectDeletionsHonoured({ call, ids, misses }) {
  await call('remove', { selection: { ids: [ids['/a same'], ids['/varies text/csv'], ids.redirect] } });
  expect(await misses()).toEqual(['/a */*', '/varies text/csv', '/moved */*']);
  await call('reindex');
  await call('nuke');
  expect(await misses()).toHaveLength(REQUESTS.length);
}

test.each([true, false])(
  'make-fetch-happen (compress: %s) misses what was deleted, and hits the rest',
  async (compress) => {
    const cachePath = scratchFolder();
    const get = async (url, headers) =>
      (await makeFetchHappen(url, { cachePath, headers, compress, redirect: 'manual' })).buffer();
    await expectDeletionsHonoured(await filled(cachePath, get));
  },
);

test('undici, with its store open, revalidates what was expired and misses what was deleted', async () => {
  const location = scratchFile();
  const client = fork(new URL('undici-client.ts', import.meta.url), [location], {
    execArgv: ['--no-warnings'],
  });
  onTestFinished(() => void client.kill());
  const cache = await filled(location, (url, headers) => {
    client.send({ url, headers });
    return once(client, 'message');
  });
  await cache.call('expire', { selection: { ids: [cache.ids['/twin same']] }, at: Date.now() - 1000 });
  expect(await cache.misses()).toEqual(['/twin "1"']);
  // undici may drop a row that it has revalidated, and then fetches it once more.
  await cache.misses();
  await expectDeletionsHonoured(cache);
});
