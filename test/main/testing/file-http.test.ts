import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileHttp } from '../../../main/testing/doubles.ts';
import { parseResponseFile } from '../../../main/testing/response-file.ts';
import { scratchFolder } from '../../support/scratch.ts';

const ok = (body) => `status: 200\n\n${body}`;

function setUp(files) {
  const dir = join(scratchFolder(), 'site');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  const http = new FileHttp(dir);
  const get = (path) => http.request(`https://a.example${path}`);
  const shown = (paths) => Promise.all(paths.map((path) => get(path).then((r) => r.text() || r.status)));
  return { dir, http, get, shown };
}

test('only the path picks a file', async () => {
  const { http, shown } = setUp({ 'a/é b': ok('file'), index: ok('home') });
  expect(await shown(['/a/é b?x=1#y', '/', '/a', '/missing', '/%zz', '/%00'])).toEqual([
    'file',
    'home',
    404,
    404,
    404,
    404,
  ]);
  expect((await http.request('http://b.example:81/index', { method: 'POST' })).text()).toBe('home');
  expect(http.requests).toHaveLength(7);
});

test('numbered files are served in turn, even to concurrent requests', async () => {
  const { shown } = setUp({ 'a.1': ok('a1'), 'a.2': ok('a2'), 'b.1': ok('b1') });
  expect(await shown(['/a', '/b', '/a', '/a', '/a'])).toEqual(['a1', 'b1', 'a2', 404, 404]);
});

test('no path or link leaves the folder', async () => {
  const outside = { '../out': ok('out'), '../site.1': ok('out'), '../site-2/out': ok('out') };
  const { dir, shown } = setUp({ ...outside, in: ok('in') });
  symlinkSync('../out', join(dir, 'link'));
  symlinkSync('../out', join(dir, 'turn.1'));
  symlinkSync('..', join(dir, 'up'));
  symlinkSync('in', join(dir, 'alias'));
  const paths = [
    '/../out',
    '/..%2fout',
    '/..%5cout',
    '/..%2fsite',
    '/..%2fsite-2/out',
    '/link',
    '/turn',
    '/up/out',
  ];
  expect(await shown([...paths, '/alias'])).toEqual([...paths.map(() => 404), 'in']);
});

const CLEAN = 'status: 201\nx-note: one two\ncontent-type: text/plain; charset=utf-8\n\nhéllo';

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN.replace('utf-8', 'utf-16')}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['other case and a reason', CLEAN.replace('status: 201', 'STATUS :201 Created ')],
  ['a status line', CLEAN.replace('status:', 'HTTP/1.1')],
  ['a folded line', CLEAN.replace('one two', 'one\n\t two')],
  ['stray blanks', `\n\n${CLEAN.replace('\n\n', ' \n \t\n')}`],
])('a file with %s reads like a clean one', async (_, file) => {
  const response = await setUp({ file }).get('/file');
  expect([response.status, response.headers.get('x-note'), response.text()]).toEqual([
    201,
    'one two',
    'héllo',
  ]);
  expect(response.headers.has('status')).toBe(false);
});

test.each(['status: 204', 'status: 204\r\n'])('%j needs no blank line', async (file) => {
  expect(await setUp({ file }).shown(['/file'])).toEqual([204]);
});

test('any body stays exact', async () => {
  const property = fc.property(fc.constantFrom('\n', '\r\n'), fc.uint8Array(), (end, bytes) => {
    const body = Buffer.concat([Buffer.from(end), bytes]);
    const file = Buffer.concat([Buffer.from(`\ufeffstatus: 200${end}${end}`), body]);
    expect(parseResponseFile(file, 'file').body).toEqual(body);
  });
  await fc.assert(property, { seed: 1 });
});

test.each([
  ['', 'no status'],
  ['status: fine\n\n', 'no status'],
  ['status: 200\n{"a": 1}', 'line 2'],
  ['x'.repeat(70_000), '64 KiB'],
])('malformed file %# is named, with its mistake', async (broken, mistake) => {
  await expect(setUp({ broken }).get('/broken')).rejects.toThrow(new RegExp(`broken is not.*${mistake}`));
});

test('a missing folder is refused at once', () => {
  expect(() => new FileHttp(join(scratchFolder(), 'typo'))).toThrow('typo" is not a folder');
});
