import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CacheBase } from '../../../main/www/cache-base.ts';
import { setUp } from './fixture.ts';

const UNCACHEABLE = { headers: { 'Cache-Control': 'no-store' }, body: 'hi' };

test('--aggressive and --max-age keep a page, and --offline sends nothing', async () => {
  const { cli, json, origin } = await setUp({ '*': UNCACHEABLE });
  expect((await json('fetch', origin.url(), '--aggressive')).cache).toBe('miss');
  expect((await json('fetch', origin.url(), '--max-age', '600')).cache).toBe('hit');
  expect((await json('fetch', origin.url(), '--max-age', '0', '--offline')).cache).toBe('stale');
  const piped = await cli('fetch', origin.url(), '--max-age', '0', '--offline');
  expect(piped).toMatchObject({ stdout: 'hi', stderr: expect.stringContaining('This copy is stale') });
  expect(await cli('fetch', origin.url('/other'), '--offline')).toMatchObject({ code: 1, stdout: '' });
  expect((await cli('fetch', origin.url(), '--max-age', '1h')).code).toBe(2);
  expect(origin.requests).toHaveLength(1);
});

test('one remembered redirect is expired or removed as the help says', async () => {
  const found = { status: 302, headers: { Location: '/new' } };
  const { cli, json, origin } = await setUp({ '/a': found, '/b': found, '/new': UNCACHEABLE });
  await json('config', 'set', 'ENABLE_REDIRECT_CACHING', 'true');
  for (const path of ['/a', '/b']) await json('fetch', origin.url(path));
  expect((await cli('redirects', '--help')).stdout).toContain('rm id:42');
  expect(await json('rm', `url:${origin.url('/a')}`)).toEqual({ count: 1 });
  const [left] = await json('redirects');
  expect(left).toMatchObject({ from: origin.url('/b'), state: 'fresh' });
  await json('expire', `id:${left.id}`);
  expect(await json('redirects')).toMatchObject([{ state: 'stale' }]);
});

test('a computed value is listed, explained and expired like any entry', async () => {
  const { cli, json, home } = await setUp({});
  let count = 0;
  class PartPrices extends CacheBase {
    getKey = (part) => part;
    getFreshContent = () => ({ price: ++count });
  }
  const prices = new PartPrices({ cache: join(home, 'cache.db'), maxAge: 600, offline: false });
  onTestFinished(() => prices.close());
  await prices.get('NE 555');
  const [entry] = await json('ls', 'host:part-prices');
  expect(entry).toMatchObject({ url: 'computed://part-prices/NE%20555', state: 'fresh' });
  expect((await cli('cat', entry.id)).stdout).toBe('{"price":1}');
  expect((await cli('explain', entry.id)).code).toBe(0);
  await json('expire', `id:${entry.id}`);
  expect(await prices.get('NE 555')).toEqual({ price: 2 });
});
