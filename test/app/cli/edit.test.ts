import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fetching, startRunRig } from '../../support/run.ts';

const PAGE = {
  headers: {
    'Cache-Control': 'no-cache',
    'Content-Encoding': 'gzip',
    'Content-Type': 'text/plain',
    ETag: '"1"',
    'X-Old': 'yes',
  },
  body: gzipSync('original'),
};

async function withEntry() {
  const rig = await startRunRig({ '/': PAGE });
  const url = rig.origin.url();
  await rig.cli(['fetch', url]);
  const json = async (...args) => JSON.parse((await rig.cli([...args, '--json'])).stdout);
  return { ...rig, url, json, body: async (...flags) => (await rig.cli(['fetch', url, ...flags])).stdout };
}

test('an edit answers every kind of request without the origin, until it is restored', async () => {
  const { cli, run, json, body, url, origin } = await withEntry();
  expect(
    (await cli(['edit', '1', '--status', '503', '-H', 'Retry-After: 5', '-H', 'x-old:'])).stderr,
  ).toContain('cachescope undo');
  expect(await json('ls', 'is:edited')).toMatchObject([{ id: '1', status: 503, edited: true }]);

  for (const flags of [[], ['--aggressive'], ['--cache-mode', 'reload'], ['-H', 'If-None-Match: "1"']]) {
    const { status, headers } = await json('fetch', url, ...flags);
    expect([status, headers['retry-after'], headers['x-old'], headers.etag]).toEqual([
      503,
      '5',
      undefined,
      undefined,
    ]);
  }
  expect((await run([], fetching(url))).stdout).toBe('503 original\n');
  expect([await json('expire', 'id:1'), await json('prune')]).toEqual([{ count: 0 }, { count: 0 }]);
  expect((await json('refetch', 'id:1')).failed).toBe(1);
  expect((await cli(['explain', '1'])).stdout).toContain('Edited.');
  expect(origin.requests).toHaveLength(1);

  await cli(['restore', '1']);
  expect([await body(), await json('ls', 'is:edited'), origin.requests.length]).toEqual(['original', [], 2]);
});

test('lengths and codings fit the body, and each edit can be undone', async () => {
  const { cli, json, body, url, home } = await withEntry();
  writeFileSync(join(home, 'new.txt'), 'the new body');
  await cli(['edit', '1', '--body', 'new.txt']);
  const { headers } = await json('fetch', url);
  expect([await body(), headers['content-length'], headers['content-encoding']]).toEqual([
    'the new body',
    '12',
    undefined,
  ]);
  await cli(['edit', '1', '-H', 'Content-Encoding: br', '-H', 'Content-Length: 1']);
  expect([await body(), (await json('fetch', url)).headers['content-length']]).toEqual([
    'the new body',
    `${(await json('ls'))[0].size}`,
  ]);
  await cli(['edit', '1', '--status', '204']);
  expect(await body()).toBe('');
  for (const _ of [1, 2, 3]) await cli(['undo']);
  expect(await body()).toBe('original');
});

test.each([
  [['1'], 2, '--status'],
  [['1', '--status', '99'], 2, '200 to 599'],
  [['1', '--status', '304'], 1, 'other than 206 and 304'],
  [['1', '--body', 'gone.txt'], 1, 'Cannot read the body'],
  [['1', '-H', 'Content-Encoding: rot13'], 1, 'cannot apply'],
  [['9', '--status', '500'], 1, 'no entry'],
])('edit %j changes nothing', async (args, code, words) => {
  const { cli, json } = await withEntry();
  expect(await cli(['edit', ...args])).toMatchObject({ code, stderr: expect.stringContaining(words) });
  expect(await json('history', '1')).toHaveLength(1);
});
