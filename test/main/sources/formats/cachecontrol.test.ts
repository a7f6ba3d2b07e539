import { existsSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { cacheControl, openCacheControl } from '../../../../main/sources/formats/cachecontrol/format.ts';
import { bytesOf, copyOfSample, expectToSurviveMutations, recordsOf } from '../../../support/file-caches.ts';
import { scratchFile, scratchFolder } from '../../../support/scratch.ts';

const HASH = '33d9a65d8184f38d80ae4d8e8aafeb4dae82f6abdf10312a6f3e4842';
const HEAD = { headers: { 'Content-Length': '5' }, status: 200, version: 11, reason: 'OK' };
const BODY = Buffer.from('h\xe9llo', 'latin1');

const versioned = (version, bytes) => Buffer.concat([Buffer.from(`cc=${version},`), bytes]);
const packed = (response) => versioned(4, encode({ response, vary: { Accept: 'a/b', Cookie: null } }));

const VERSIONS = {
  'cc=4': packed({ body: BODY, ...HEAD }),
  'cc=4 with the body last': packed({ ...HEAD, body: BODY }),
  'cc=2': versioned(
    2,
    deflateSync(
      JSON.stringify({
        response: {
          ...HEAD,
          body: BODY.toString('base64'),
          reason: btoa('OK'),
          headers: { [btoa('Content-Length')]: btoa('5') },
        },
        vary: { [btoa('Accept')]: btoa('a/b'), [btoa('Cookie')]: null },
      }),
    ),
  ),
  'cc=1 from Python 2': versioned(
    1,
    Buffer.from(
      '\x80\x02}(U\x08response}(U\x04bodyU\x05h\xe9lloU\x07headers}U\x0eContent-LengthU\x015s' +
        'U\x06statusK\xc8U\x07versionK\x0bU\x06reasonU\x02OKuU\x04vary}(U\x06AcceptU\x03a/bU\x06CookieNuu.',
      'latin1',
    ),
  ),
};

function cacheWith(content) {
  const folder = scratchFolder();
  const file = join(folder, ...HASH.slice(0, 5), HASH);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return { file, cache: openCacheControl(folder) };
}

test.each(Object.entries(VERSIONS))('reads %s, and survives its mutations', async (_, content) => {
  const { cache, file } = cacheWith(content);
  const [record] = await recordsOf(cache);
  expect(record).toMatchObject({
    urlHash: HASH,
    status: 200,
    statusText: 'OK',
    httpVersion: '1.1',
    headers: [['Content-Length', '5']],
    requestHeaders: [['Accept', 'a/b']],
    size: 5,
  });
  expect(await bytesOf(cache, record)).toEqual(BODY);
  await expectToSurviveMutations(cache, file);
});

test('streams a large body from within its file', async () => {
  const body = Buffer.alloc(3_000_000, 'wheel');
  const { cache } = cacheWith(packed({ body, ...HEAD }));
  const [record] = await recordsOf(cache);
  expect(Buffer.isBuffer(await cache.body(record))).toBe(false);
  expect((await bytesOf(cache, record)).equals(body)).toBe(true);
});

test('takes a separate body only from a regular file', async () => {
  const { cache, file } = cacheWith(packed({ body: Buffer.alloc(0), ...HEAD }));
  const outside = scratchFile('outside');
  writeFileSync(outside, 'other');
  symlinkSync(outside, `${file}.body`);
  const [record] = await recordsOf(cache);
  expect(record.bodyForm).toBe('absent');
  expect(await bytesOf(cache, record)).toHaveLength(0);
  await cache.remove([record]);
  expect(existsSync(outside)).toBe(true);
});

test.each([
  ['cc=3,x', /no longer reads/],
  ['cc=5,x', /version cc=5/],
  ['', /does not start/],
  [versioned(4, Buffer.alloc(100_000, Buffer.of(0x81, 0xa0))), /more than 10000 fields/],
])('marks an entry that it cannot read (%#)', async (content, problem) => {
  expect((await recordsOf(cacheWith(content).cache))[0].problem).toMatch(problem);
});

test('hashes a URL as the tool spells it', () => {
  const { cache } = cacheWith('');
  expect(cache.hashesOf('HTTP://127.0.0.1:34305/%69ndex.html?#top')).toContain(HASH);
  expect(cache.hashesOf('not a URL')).toEqual([]);
});

test('removes entries, bodies, locks and orphans, and nothing else', async () => {
  const folder = copyOfSample('cachecontrol-split');
  writeFileSync(join(folder, '3/3/d/9/a/notes.txt'), 'mine');
  writeFileSync(join(folder, `3/3/d/9/a/${HASH.slice(0, -1)}0.body`), 'orphan');
  expect(cacheControl.recognises(folder, 'folder')).toBe(true);
  const cache = openCacheControl(folder);
  await cache.remove(await recordsOf(cache));
  await cache.sweep();
  const left = readdirSync(folder, { recursive: true }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  expect(left).toEqual([join('3/3/d/9/a/notes.txt')]);
  expect(cacheControl.recognises(folder, 'folder')).toBe(false);
});
