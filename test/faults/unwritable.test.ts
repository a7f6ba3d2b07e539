import { chmodSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Pipeline } from '../../main/client/pipeline.ts';
import { createRequest } from '../../main/client/request.ts';
import { CacheFile } from '../../main/store/sqlite/cache-file.ts';
import { Connection } from '../../main/store/sqlite/connection.ts';
import { openDatabase } from '../../main/store/sqlite/database.ts';
import { testClient } from '../support/client.ts';
import { filledCache, holdLock, pageAt, run, sql } from './support.ts';

test('on a full disk, requests succeed and say that they were not stored (C21 d)', async () => {
  const { cache, origin } = await filledCache(3);
  // The limit belongs to one connection, so the pipeline is given that connection.
  const db = openDatabase(cache, { create: false });
  db.pragma('max_page_count = 1');
  const store = new CacheFile(new Connection(db));
  const pipeline = new Pipeline({ store });
  onTestFinished(() => pipeline.close().then(() => store.close()));
  const get = async (path) => {
    const response = await pipeline.send(createRequest(origin.url(path)));
    expect(String(await pipeline.read(response))).toBe(pageAt(path));
    return response.outcome;
  };

  expect((await get('/new')).storage).toEqual({
    code: 'store-failed',
    cause: expect.stringContaining('full'),
  });
  expect((await get('/0')).status).toBe('hit');
  expect(sql(cache, 'PRAGMA integrity_check')).toBe('ok');
  db.pragma('max_page_count = 100000');
  await get('/new');
  expect((await get('/new')).status).toBe('hit');
});

test.skipIf(process.platform === 'win32').each([
  ['file', 0o444, 0o777],
  ['folder', 0o666, 0o555],
  ['file and folder', 0o444, 0o555],
])('a read-only %s serves hits, and says that a miss was not stored', async (_, fileMode, folderMode) => {
  const { cache, origin, home } = await filledCache(3);
  chmodSync(cache, fileMode);
  chmodSync(home, folderMode);
  onTestFinished(() => chmodSync(home, 0o700));
  const urls = [origin.url('/0'), origin.url('/new')];
  const { outcomes } = await run('client', { options: { cache }, urls, withoutPrivileges: true });
  expect(outcomes).toEqual([
    { cache: 'hit', text: pageAt('/0'), notes: [] },
    { cache: 'miss', text: pageAt('/new'), notes: [expect.stringContaining('readonly')] },
  ]);
  expect(readdirSync(home)).toEqual(['cache.db']);
});

test('under a held lock hits are served and misses say why, and storing resumes after it', async () => {
  const { cache, origin } = await filledCache(3);
  const release = holdLock(cache);
  const http = testClient({ cache });
  // Waiting for the lock each time would outlast the test.
  for (let page = 0; page < 40; page++) {
    const response = await http.request(origin.url(`/new/${page}`));
    expect([response.text(), response.storage.code]).toEqual([pageAt(`/new/${page}`), 'store-failed']);
    expect((await http.request(origin.url('/0'))).cache).toBe('hit');
  }
  release();
  await http.request(origin.url('/later'));
  expect((await http.request(origin.url('/later'))).cache).toBe('hit');
});

test('saving hit counts also waits for a held lock only once', async () => {
  const { cache } = await filledCache(0);
  const db = openDatabase(cache, { create: false });
  const store = new CacheFile(new Connection(db, { failsFast: true }));
  onTestFinished(() => store.close());
  const waitAfterSaving = () => {
    store.recordUse('hit', undefined, 0);
    store.usage.flush();
    return db.pragma('busy_timeout', { simple: true });
  };
  const release = holdLock(cache);
  expect(waitAfterSaving()).toBe(0);
  release();
  expect(waitAfterSaving()).toBe(1000);
});
