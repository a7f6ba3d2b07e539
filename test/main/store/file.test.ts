// What is done to a cache's file from outside.

import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { examine } from '../../../main/store/sqlite/doctor/examine.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { clientAndOrigin, testClient, testOrigin } from '../../support/client.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

const CACHEABLE = {
  '*': ({ url }) => ({ headers: { 'Cache-Control': 'max-age=600' }, body: `page ${url}` }),
};

function warnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([message]) => message);
}

async function urlsIn(path) {
  expect(await examine(path)).toMatchObject({ isHealthy: true });
  const db = connect(path);
  onTestFinished(() => void db.close());
  return db
    .prepare('SELECT url FROM entries ORDER BY url')
    .pluck()
    .all()
    .map((url) => new URL(url).pathname);
}

/** A client with /live in its log, and a closed cache with /saved. */
async function withBackup() {
  const rig = await clientAndOrigin(CACHEABLE);
  const backup = join(dirname(rig.cache), 'backup.db');
  const saver = testClient({ cache: backup, now: rig.clock.now });
  await saver.request(rig.origin.url('/saved'));
  await saver.close();
  await rig.get('/live');
  return { ...rig, backup, heard: warnings() };
}

test.each(['process.exit(0)', 'throw new Error()', ''])(
  'C58: after a program ends with “%s”, the file alone is the cache',
  async (ending) => {
    const [origin, cache] = [await testOrigin(CACHEABLE), scratchFile()];
    const program = `import { Http } from '${new URL('../../../app/library/index.ts', import.meta.url)}';
    const http = new Http({ cache: ${JSON.stringify(cache)} });
    for (let page = 0; page < 100; page++) await http.request('${origin.url()}' + page);
    ${ending}`;
    await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]).catch(() => {});
    expect(readdirSync(dirname(cache))).toEqual(['cache.db']);
    expect(await urlsIn(cache)).toHaveLength(100);
  },
);

describe('C59: a backup that is moved into place', () => {
  test.each(['the client', 'a newcomer', 'a close'])(
    'never meets the old log, if %s comes first',
    async (first) => {
      const { cache, backup, get, http, heard } = await withBackup();
      renameSync(backup, cache);
      if (first === 'a newcomer') expect(await urlsIn(cache)).toEqual(['/saved']);
      if (first !== 'a close') {
        expect([(await get('/saved')).cache, (await get('/later')).storage.code]).toEqual([
          'hit',
          'explicit-lifetime',
        ]);
        expect(heard()).toEqual([expect.stringContaining('was replaced')]);
      }
      await http.close();
      expect(await urlsIn(cache)).toEqual(first === 'a close' ? ['/saved'] : ['/later', '/saved']);
    },
  );

  test('leaves whole the file that was moved away', async () => {
    const { cache, get } = await withBackup();
    renameSync(cache, `${cache}.old`);
    await get('/later');
    expect([await urlsIn(`${cache}.old`), await urlsIn(cache)]).toEqual([['/live'], ['/later']]);
  });

  test('may also be copied over a cache that is at rest', async () => {
    const { cache, backup, get } = await withBackup();
    await expect.poll(() => statSync(`${cache}-wal`).size).toBe(0);
    const saved = `${cache}.copy`;
    await promisify(execFile)('cp', [cache, saved]);
    await promisify(execFile)('cp', [backup, cache]);
    expect([(await get('/saved')).cache, (await get('/live')).cache]).toEqual(['hit', 'miss']);
    expect([await urlsIn(cache), await urlsIn(saved)]).toEqual([['/live', '/saved'], ['/live']]);
  });
});

test('a file that is copied with its log keeps what the log holds', async () => {
  const { cache } = await withBackup();
  const copy = scratchFolder();
  cpSync(dirname(cache), copy, { recursive: true });
  expect(await urlsIn(join(copy, 'cache.db'))).toEqual(['/live']);
});

test.each(['file', 'folder'])(
  'C60: when its %s is deleted, a client starts a new cache, and warns',
  async (what) => {
    const { cache, get, heard } = await withBackup();
    rmSync(what === 'file' ? cache : dirname(cache), { recursive: true });
    expect([(await get('/live')).cache, (await get('/live')).cache]).toEqual(['miss', 'hit']);
    expect([await urlsIn(cache), heard()]).toEqual([['/live'], [expect.stringContaining('was deleted')]]);
  },
);

test.each([1000, 200_000, 3_000_000])(
  'C62: a changed byte in a body of %i is found by the doctor, and is a miss',
  async (size) => {
    const body = `${'.'.repeat(size)}MARK`;
    const { cache, get, http, origin, clock } = await clientAndOrigin({
      '/': { headers: { 'Cache-Control': 'max-age=60' }, body },
    });
    await get('/');
    await http.close();
    const bytes = readFileSync(cache);
    writeFileSync(cache, bytes.fill('B', bytes.lastIndexOf('.MARK') + 1, bytes.lastIndexOf('.MARK') + 2));
    expect(await examine(cache)).toMatchObject({ isHealthy: false, brokenBodies: 1 });
    const response = await testClient({ cache, now: clock.now }).request(origin.url());
    expect([response.cache, response.text() === body]).toEqual(['miss', true]);
    expect(await examine(cache)).toMatchObject({ isHealthy: true });
  },
);

test('clients that share a file stay together when it is merely touched', async () => {
  const { cache, get, origin, clock } = await withBackup();
  const other = testClient({ cache, now: clock.now });
  await expect.poll(() => statSync(`${cache}-wal`).size).toBe(0);
  await promisify(execFile)('touch', [cache]);
  await get('/a');
  await other.request(origin.url('/b'));
  expect([(await get('/b')).cache, await urlsIn(cache)]).toEqual(['hit', ['/a', '/b', '/live']]);
});

test('a body that arrives while the file is replaced goes into neither file', async () => {
  const { cache, backup, heard } = await withBackup();
  const writer = storeOn(cache).begin();
  await writer.append(Buffer.from('body'));
  renameSync(backup, cache);
  expect(() => writer.commit()).toThrow('replaced while the body was arriving');
  expect([await urlsIn(cache), heard()]).toEqual([['/saved'], [expect.stringContaining('was replaced')]]);
});
