import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { httplib2 } from '../../../../main/sources/formats/httplib2/format.ts';
import { bytesOf, expectToSurviveMutations, recordsOf } from '../../../support/file-caches.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const PAGE = 'http://shop.example/';
const HASH = createHash('md5').update(PAGE).digest('hex');
const NAME = `shop.example,${HASH}`;

const entry = (lines, body = 'hello') => ['status: 200', ...lines, '', body].join('\r\n');

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

async function read(content) {
  return (await recordsOf(httplib2.open(folderWith({ [NAME]: content }))))[0];
}

test('parts headers from annotations, and survives mutations', async () => {
  const lines = [
    'link: one,\r\n two',
    'x-name: =?utf-8?q?caf=C3=A9_?= =?utf-8?b?w6k=?=',
    'x-own: =?utf-8?q?plain?=',
    '-content-encoding: gzip',
    '-varied-accept: a/b',
  ];
  const folder = folderWith({ [NAME]: entry(lines, 'a\r\n\r\nb') });
  const cache = httplib2.open(folder);
  const [record] = await recordsOf(cache);
  expect(record.headers).toEqual([
    ['link', 'one, two'],
    ['x-name', 'café é'],
    ['x-own', '=?utf-8?q?plain?='],
  ]);
  expect(record.requestHeaders).toEqual([['accept', 'a/b']]);
  expect(String(await bytesOf(cache, record))).toBe('a\r\n\r\nb');
  await expectToSurviveMutations(cache, join(folder, NAME));
});

test.each([
  [PAGE, PAGE],
  [`${PAGE}#top`, PAGE],
  [`${PAGE}index.en.html`, undefined],
  ['/index.en.html', undefined],
])('takes Content-Location %s for the URL only if it fits the hash', async (location, url) => {
  expect((await read(entry([`content-location: ${location}`]))).url).toBe(url);
});

test('tells a reply to HEAD from a write that was cut short', async () => {
  expect(await read(entry(['content-length: 9'], ''))).toMatchObject({
    method: undefined,
    bodyForm: 'absent',
    problem: undefined,
  });
  expect((await read(entry(['content-length: 9']))).problem).toMatch(/5 of the body’s 9 bytes/);
});

test('reads long headers up to a limit', async () => {
  expect((await read(entry([`link: ${'a'.repeat(50_000)}`]))).size).toBe(5);
  expect((await read(entry([`link: ${'a'.repeat(1_100_000)}`]))).problem).toMatch(/limit/);
});

test('lists old and custom names by their content, and no other files', async () => {
  const content = entry([`content-location: ${PAGE}`]);
  const strangers = { 'notes.txt': entry([]), [`${NAME}.bak`]: content, ['0'.repeat(32)]: '<html>' };
  const folder = folderWith({ ...strangers, [HASH]: content, custom: content });
  expect(httplib2.recognises(folder, 'folder')).toBe(true);
  expect((await recordsOf(httplib2.open(folder))).map(({ ref }) => ref).sort()).toEqual(
    [HASH, 'custom'].sort(),
  );
  expect(httplib2.recognises(folderWith(strangers), 'folder')).toBe(false);
});
