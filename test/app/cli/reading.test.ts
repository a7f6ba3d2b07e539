import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { movedTo, page, setUpFilled } from './fixture.ts';

const ROUTES = {
  '/a': page(gzipSync('{"a":1}'), { 'Content-Type': 'application/json', 'Content-Encoding': 'gzip' }),
  '/b': page('bee', {
    'Cache-Control': 'max-age=0',
    ETag: '"b"',
    'Set-Cookie': 'id=hush',
    'X-Note': 'a\x9b2J',
  }),
  '/c': movedTo('/a'),
};

test('ls --json has string ids and ISO times', async () => {
  const { json, origin } = await setUpFilled(ROUTES);
  const isoTime = expect.stringMatching(/^\d{4}-\d\d-\d\dT.*Z$/);
  expect(await json('ls', 'is:stale')).toMatchObject([
    {
      id: expect.any(String),
      url: origin.url('/b'),
      method: 'GET',
      status: 200,
      contentType: 'text/plain',
      size: 3,
      state: 'stale',
      storedAt: isoTime,
      expiresAt: isoTime,
    },
  ]);
});

test('a filter may start with a minus sign, and come as one argument or several', async () => {
  const { paths } = await setUpFilled(ROUTES);
  expect(await paths('-header:etag')).toEqual(['/a', '/c']);
  expect(await paths('-is:stale', '-status:3xx')).toEqual(['/a']);
  expect(await paths('-is:stale status:3xx')).toEqual(['/c']);
  expect(await paths('--reverse', '--limit', '2')).toEqual(['/c', '/b']);
});

test('ls prints a table, and only a message when nothing matches', async () => {
  const { cli } = await setUpFilled(ROUTES);
  expect((await cli('ls', 'type:json')).stdout).toMatch(/^ID +STATE .* URL\n *\d+ +fresh +200 .*\/a\n$/);
  expect(await cli('ls', 'status:404')).toMatchObject({ code: 0, stdout: '', stderr: 'No entry matches.\n' });
});

test('cat writes the decoded body', async () => {
  const { cli, json } = await setUpFilled(ROUTES);
  const [{ id }] = await json('ls', 'type:json');
  expect((await cli('cat', id)).stdout).toBe('{"a":1}');
  expect(await json('cat', id)).toEqual({ id, size: 7, encoding: 'utf8', body: '{"a":1}' });
  expect(await cli('cat', '999')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('999'),
  });
});

test('explain takes an id or a URL, and sends no request', async () => {
  const { cli, json, origin } = await setUpFilled(ROUTES);
  const requestsBefore = origin.requests.length;
  const byUrl = await json('explain', origin.url('/b#part'));
  expect(byUrl).toMatchObject({ state: 'stale', next: { action: 'revalidate' } });
  expect((await cli('explain', byUrl.id)).stdout).toContain(byUrl.because);
  expect(await cli('explain', origin.url('/z'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Nothing is stored'),
  });
  expect(origin.requests).toHaveLength(requestsBefore);
});

test('explain prints no secret and no control character', async () => {
  const { cli, origin } = await setUpFilled(ROUTES);
  const { stdout } = await cli('explain', origin.url('/b'));
  expect(stdout).not.toMatch(/hush|\x9b/);
  expect(stdout).toContain('\\u009b2J');
  expect((await cli('explain', origin.url('/b'), '--reveal')).stdout).toContain('id=hush');
});

test('redirects lists a hop once, though two chains share it', async () => {
  const { json, origin } = await setUpFilled({ ...ROUTES, '/d': movedTo('/c'), '/e': movedTo('/c') });
  const hops = await json('redirects');
  expect(hops).toHaveLength(3);
  expect(hops).toContainEqual(
    expect.objectContaining({ from: origin.url('/c'), to: origin.url('/a'), status: 301 }),
  );
});

test('stats sums up the cache', async () => {
  const { cli, json } = await setUpFilled(ROUTES);
  expect(await json('stats')).toMatchObject({
    count: 3,
    states: { fresh: 2, stale: 1 },
    usage: { hits: 1, misses: 3 },
  });
  expect((await cli('stats')).stdout).toContain('3 (2 fresh, 1 stale)');
});
