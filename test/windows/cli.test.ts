import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { newHome, pagesOrigin } from './support.ts';

const origin = await pagesOrigin();

test('an entry is fetched, edited, deleted and brought back', async () => {
  const { cli, json } = newHome();
  const url = origin.url('/a?x=1&y=2');
  assert.equal((await json('fetch', url)).cache, 'miss');
  assert.equal((await json('fetch', url)).cache, 'hit');
  const [{ id }] = await json('ls');
  await json('edit', id, '--status', '503');
  assert.equal((await json('ls'))[0].status, 503);
  await json('undo');
  assert.equal((await json('rm', 'host:127.0.0.1')).count, 1);
  await json('undo');
  assert.equal((await cli('cat', id)).stdout, 'page /a?x=1&y=2');
  await json('compact');
  assert.equal((await json('nuke', '--yes')).count, 1);
});

test('entries are exported under names that Windows allows, and imported again', async () => {
  const { home, json } = newHome();
  for (const path of ['/con', '/a:b?c=*', '/dot./NUL.txt']) await json('fetch', origin.url(path));
  await json('export', 'all.har');
  await json('export', 'bodies', '--format', 'bodies');
  const files = fs.readdirSync(join(home, 'bodies'), { recursive: true, withFileTypes: true });
  const texts = files
    .filter((file) => file.isFile())
    .map((file) => fs.readFileSync(join(file.parentPath, file.name), 'utf8'));
  assert.equal(texts.filter((text) => text.startsWith('page /')).length, 3);
  await json('import', 'all.har', '--cache', 'second.db');
  assert.equal((await json('ls', '--cache', 'second.db')).length, 3);
});

test('no output overwrites the cache, in whatever letter case it is named', async () => {
  const { home, cli, json } = newHome();
  await json('fetch', origin.url('/a'));
  const { code } = await cli(
    'fetch',
    origin.url('/a'),
    '--output',
    join(home, 'CACHE.DB').replace(/^./, (drive) => drive.toLowerCase()),
  );
  assert.notEqual(code, 0);
  assert.equal((await json('ls')).length, 1);
});

test('another tool’s cache opens, and is emptied, in any letter case', async () => {
  const { json, copySample } = newHome();
  for (const [sample, folder] of [
    ['cacache', 'npm-cache'],
    ['cachecontrol-split', 'pip/Cache'],
    ['nginx', 'Nginx'],
    ['scrapy', 'Spiders'],
  ]) {
    const cache = copySample(sample, folder);
    const { length } = await json('ls', '--cache', cache.toLowerCase());
    assert.ok(length > 0);
    const { count, freedBytes } = await json(
      'nuke',
      '--yes',
      '--allow-changes',
      '--cache',
      cache.toUpperCase(),
    );
    assert.deepEqual([count, freedBytes > 0], [length, true]);
  }
});

test('the databases and browsers’ caches of other tools are read', async () => {
  const { json, copySample } = newHome();
  for (const sample of ['chromium-sql', 'firefox', 'hishel', 'requests-cache']) {
    const rows = await json('ls', '--cache', copySample(sample, sample));
    assert.ok(rows.length > 0 && rows.every(({ problem }) => problem === null), sample);
  }
});

test('a setting is saved while another program is reading the file', async () => {
  const { home, json } = newHome();
  await json('config', 'set', 'TIMEOUT', '7');
  const settings = join(home, 'settings.json');
  const reader = fs.openSync(settings, 'r');
  setTimeout(() => fs.closeSync(reader), 3000);
  await json('config', 'set', 'TIMEOUT', '8');
  assert.match(fs.readFileSync(settings, 'utf8'), /8/);
});
