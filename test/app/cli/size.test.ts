import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, runCliJson } from '../../support/cli.ts';
import { testClient, testOrigin } from '../../support/client.ts';
import { scratchFolder } from '../../support/scratch.ts';

const body = randomBytes(200_000);

test('prune spares what is pinned or fresh, and compact gives the space back', async () => {
  const home = scratchFolder();
  const json = (...args) => runCliJson(args, { home });
  const origin = await testOrigin({
    '*': { headers: { 'Cache-Control': 'max-age=0', ETag: '"1"' }, body },
    '/fresh': { headers: { 'Cache-Control': 'max-age=3600' }, body },
  });
  const http = testClient({ cache: join(home, 'cache.db') });
  for (const path of ['/keep', '/a', '/b', '/fresh']) await http.request(origin.url(path));
  await http.close();

  expect(await json('pin', 'keep')).toEqual({ count: 1 });
  expect(await json('prune', '--dry-run')).toEqual({ count: 2, bytes: 400_000, dryRun: true });
  expect(await json('prune', '--older-than', '1d')).toEqual({ count: 0 });
  expect(await json('prune')).toEqual({ count: 2 });
  expect((await json('compact')).freedBytes).toBeGreaterThan(350_000);
  expect(await json('unpin', '--all')).toEqual({ count: 1 });
}, 60_000);

test('the setting caps the file, which keeps the cap', async () => {
  const home = scratchFolder();
  const env = { CACHESCOPE_CACHE_MAX_BYTES: '300kB' };
  const origin = await testOrigin({ '*': { headers: { 'Cache-Control': 'max-age=3600' }, body } });
  await runCli(['fetch', origin.url('/a')], { home, env });
  await runCli(['fetch', origin.url('/b')], { home });
  const { stdout } = await runCli(['stats'], { home });
  expect(stdout).toContain('Cap       300 kB; 67% full\nEvicted   1 entry (200 kB)');
}, 60_000);
