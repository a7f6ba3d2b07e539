import { execFile } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CacheFile } from '../../main/store/sqlite/cache-file.ts';
import { Connection } from '../../main/store/sqlite/connection.ts';
import { openDatabase } from '../../main/store/sqlite/database.ts';
import { ensureBuilt } from '../support/cli.ts';
import { testClient } from '../support/client.ts';
import { scratchFolder } from '../support/scratch.ts';
import { filledCache, holdLock, pageAt, run } from './support.ts';

describe.each(['before it is opened', 'while it is open', 'by the cache'])(
  'C61: a real disk of 8 MB that is filled %s',
  (story) => {
    test.each([
      ['rm drop', 'hit'],
      ['nuke --yes', 'explicit-lifetime'],
    ])('serves hits, and “%s” makes room', async (command, kept) => {
      ensureBuilt('programs');
      const folder = scratchFolder();
      const mount = ['-Urm', 'sh', '-c', 'mount -t tmpfs -o size=8m tmpfs "$0" && exec "$@"', folder];
      const program = [
        process.execPath,
        join(import.meta.dirname, 'programs/small-disk.ts'),
        folder,
        story,
        command,
      ];
      const { stdout } = await promisify(execFile)('unshare', [...mount, ...program]);
      expect(JSON.parse(stdout)).toEqual({
        whileFull: ['hit', 'store-failed', 'hit'],
        hasDeleted: true,
        afterwards: [kept, 'explicit-lifetime', 'hit'],
        isHealthy: true,
      });
    });
  },
);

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
