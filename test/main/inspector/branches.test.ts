import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { Http } from '../../../main/settings/http.ts';
import { appendLine, responseLine, writeContent } from '../../support/cacache.ts';
import { loopbackLookup, startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

test('at every level, the branches add up, and the filter of each lists exactly its entries', async () => {
  const origin = await startOrigin({
    '*': ({ url }) => ({
      headers: { 'Cache-Control': `max-age=${url.includes('old') ? 0 : 600}` },
      body: url,
    }),
  });
  onTestFinished(() => origin.close());
  const home = scratchFolder();
  const cache = join(home, 'cache.db');
  const http = new Http({ cache, lookup: loopbackLookup });
  const paths = [
    '/',
    '/?a=/b/',
    '/a',
    '/a?x=1',
    '/a/',
    '/a/b',
    '/a/b/c',
    '/ab',
    '/a*',
    '/a*/b',
    '/a,b',
    '/é',
    '//x',
    '/old/1',
    '/a/[x]',
  ];
  for (const host of ['a.example', 'b.example'])
    for (const path of paths) await http.request(origin.url(path, host));
  await http.close();
  const inspector = new Inspector({ home, version: '1' });
  onTestFinished(() => inspector.close());

  const seen = {};
  async function check(within, whole) {
    const { branches, rest } = await inspector.call('branches', { cache, within });
    expect([branches.reduce((sum, { count }) => sum + count, 0), rest.count]).toEqual([whole, 0]);
    for (const { label, filter, count, bytes, freshShare, within } of branches) {
      expect(await inspector.call('measure', { cache, selection: { filter } }), filter).toEqual({
        count,
        bytes,
      });
      seen[label] = freshShare;
      if (within !== null) await check(within, count);
    }
  }
  await check(null, 2 * paths.length);
  expect(seen).toMatchObject({ 'old/': 0, 'a/': 1 });
  expect((await inspector.call('measure', { cache, selection: { filter: 'path:/é' } })).count).toBe(2);
  expect((await inspector.call('measure', { cache, selection: { filter: 'package:react' } })).count).toBe(0);
});

test('an npm cache branches by package, and then by version', async () => {
  const home = scratchFolder();
  const cache = join(home, '_cacache');
  for (const [name, version, body] of [
    ['left', '1.0.0', 'one'],
    ['left', '2.0.0', 'second'],
    ['right', '1.0.0', 'four'],
  ]) {
    writeContent(cache, body);
    appendLine(cache, responseLine(`https://registry.example/${name}/-/${name}-${version}.tgz`, body));
  }
  const inspector = new Inspector({ home, version: '1' });
  onTestFinished(() => inspector.close());
  const levelAt = async (within) => (await inspector.call('branches', { cache, within })).branches;

  await expect
    .poll(() => levelAt(null))
    .toMatchObject([
      { label: 'left', bytes: 9, within: 'package left' },
      { label: 'right', bytes: 4, within: null },
    ]);
  expect(await levelAt('package left')).toMatchObject([
    { label: '2.0.0', filter: 'package:left@2.0.0' },
    { label: '1.0.0', filter: 'package:left@1.0.0' },
  ]);
});
