import { expect, test } from 'vitest';
import { page, setUpFilled } from './fixture.ts';

const twoPages = () => setUpFilled({ '/a': page('one\n', { ETag: '"a"' }), '/b': page('bee') });

test('expire keeps the body, so the next request revalidates', async () => {
  const { json, paths, origin } = await twoPages();
  expect(await json('expire', '/a')).toEqual({ count: 1 });
  expect(await paths('is:stale')).toEqual(['/a']);
  expect((await json('fetch', origin.url('/a'))).cache).toBe('revalidated');
});

test('expire --at and --in set the expiry', async () => {
  const { json, paths } = await twoPages();
  await json('expire', '/a', '--at', '2090-01-31T12:00Z');
  await json('expire', '/b', '--in', '2d');
  expect(await json('ls', '/a')).toMatchObject([{ expiresAt: '2090-01-31T12:00:00.000Z' }]);
  expect(await paths('expires:>47h', 'expires:<49h')).toEqual(['/b']);
});

test('rm deletes what matches, or everything with --all', async () => {
  const { json, paths } = await twoPages();
  expect(await json('rm', '-/a')).toEqual({ count: 1 });
  expect(await paths()).toEqual(['/a']);
  expect(await json('rm', '--all')).toEqual({ count: 1 });
});

test.each(['expire --all', 'rm --all', 'refetch --all', 'nuke'])('%s --dry-run only counts', async (line) => {
  const { json, paths, origin } = await twoPages();
  expect(await json(...line.split(' '), '--dry-run')).toMatchObject({ count: 2 });
  expect(await paths('is:fresh')).toEqual(['/a', '/b']);
  expect(origin.requests).toHaveLength(2);
});

test.each([
  [['rm']],
  [['rm', ' ']],
  [['rm', '""']],
  [['rm', '-f']],
  [['rm', '/a', '--dryrun']],
  [['expire', '']],
  [['refetch']],
  [['nuke']],
])('%j is wrong usage, and changes nothing', async (args) => {
  const { cli, paths } = await twoPages();
  expect(await cli(...args)).toMatchObject({ code: 2, stdout: '' });
  expect(await paths('is:fresh')).toEqual(['/a', '/b']);
});

test('refetch shows what changed, and --revalidate sends the validators', async () => {
  const { cli, json, origin } = await twoPages();
  origin.routes['/a'] = page('two\n', { ETag: '"2"' });
  expect((await cli('refetch', '/a')).stdout).toMatch(/- one\n.*\+ two\n/s);
  expect(await json('refetch', '/a', '--revalidate')).toMatchObject({ count: 1, unchanged: 1 });
  expect(origin.requests.slice(2).map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"2"']);
});

test('a failed refetch exits with 1 and keeps the entry', async () => {
  const { cli, paths, origin } = await twoPages();
  origin.routes['/a'] = { status: 503 };
  const { code, stdout } = await cli('refetch', '--all', '--json');
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ count: 2, failed: 1, unchanged: 1 });
  expect(await paths('status:200')).toEqual(['/a', '/b']);
});

test('nuke --yes empties the cache', async () => {
  const { json, paths } = await twoPages();
  expect(await json('nuke', '--yes')).toMatchObject({ count: 2 });
  expect(await paths()).toEqual([]);
});
