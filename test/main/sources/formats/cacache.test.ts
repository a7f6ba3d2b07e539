import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { toStream } from '../../../../main/client/body.ts';
import { cacache } from '../../../../main/sources/formats/cacache/format.ts';
import { appendLine, responseLine, writeContent } from '../../../support/cacache.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const A = 'https://registry.example/a';

function emptyCache() {
  const folder = scratchFolder();
  const cache = cacache.open(folder);
  const records = () => [...cache.records()];
  const read = async (record) => text(toStream(cache.body(record)));
  return {
    folder,
    cache,
    records,
    read,
    bodies: async () => (await Promise.all(records().map(read))).sort(),
    put: (url, body, metadata) => ({
      bucket: appendLine(folder, responseLine(url, body, metadata)),
      content: writeContent(folder, body),
    }),
  };
}

test('a later line replaces an equivalent one, variants stay, and a deletion line hides all before it', async () => {
  const { folder, put, bodies } = emptyCache();
  put(A, 'deleted', { reqHeaders: { accept: 'text/css' } });
  appendLine(folder, { key: responseLine(A, '').key, integrity: null });
  put(A, 'replaced');
  put(A, 'any', { reqHeaders: { accept: '*/*' } });
  put(A, 'json', { reqHeaders: { accept: 'application/json' } });
  expect(await bodies()).toEqual(['any', 'json']);
});

test.each([
  ['gzip', true, 'decoded'],
  ['gzip', false, 'received'],
  ['zstd', true, 'received'],
])('a %s body fetched with compress: %s is kept %s', (coding, compress, bodyForm) => {
  const { put, records } = emptyCache();
  put(A, 'x', { resHeaders: { 'content-encoding': coding }, options: { compress } });
  expect(records()).toMatchObject([{ bodyForm }]);
});

test('another program’s value is listed by its key, with a body and no invented response', async () => {
  const { folder, records, bodies } = emptyCache();
  appendLine(folder, { ...responseLine(A, 'built'), key: 'webpack:main', metadata: { status: 'ok' } });
  writeContent(folder, 'built');
  const [{ url, status, method }] = records();
  expect([url, status, method, await bodies()]).toEqual(['webpack:main', undefined, undefined, ['built']]);
});

test('a body goes with the last entry that uses it, and a sweep spares strangers', async () => {
  const { folder, cache, put, records, bodies } = emptyCache();
  const { content, bucket } = put(A, 'same');
  put(A, 'same', { reqHeaders: { accept: 'text/html' } });
  const removeOne = async () => {
    await cache.remove(records().slice(0, 1));
    await cache.afterRemoval();
  };
  await removeOne();
  expect(await bodies()).toEqual(['same']);
  await removeOne();
  const [orphan, stranger] = [writeContent(folder, 'orphan'), `${content}.txt`];
  expect([content, bucket].map(existsSync)).toEqual([false, false]);
  writeFileSync(stranger, '');
  await cache.sweep();
  expect([orphan, stranger].map(existsSync)).toEqual([false, true]);
});

test('damage is named: a torn index file, a changed or missing body, a hash that is a path', async () => {
  const { folder, put, records, read } = emptyCache();
  const { bucket, content } = put(A, 'body');
  writeFileSync(content, 'bodY');
  await expect(read(records()[0])).rejects.toThrow('checksum');
  rmSync(content);
  await expect(read(records()[0])).rejects.toThrow('missing');
  appendLine(folder, { ...responseLine(A, ''), integrity: '../../x-AAAAAAAA' });
  await expect(read(records()[0])).rejects.toThrow('no valid hash');
  writeFileSync(bucket, readFileSync(bucket).subarray(0, 90));
  expect(records()).toMatchObject([{ problem: expect.stringContaining('checksum') }]);
});

test('another version of the index is named', () => {
  const folder = scratchFolder();
  for (const name of ['index-v4', 'content-v2']) mkdirSync(join(folder, name));
  expect(() => cacache.recognises(folder, 'folder')).toThrow('index-v4');
});

test('a flipped bit, or a field of any type, leaves one row', async () => {
  const { folder, put, records } = emptyCache();
  const { bucket } = put(A, 'body');
  const odd = fc.dictionary(
    fc.constantFrom('status', 'time', 'reqHeaders', 'resHeaders', 'options'),
    fc.jsonValue(),
  );
  await fc.assert(
    fc.property(odd, fc.nat(), fc.nat(7), (metadata, at, bit) => {
      rmSync(bucket);
      put(A, 'body', metadata);
      expect([...cacache.open(folder).records()]).toMatchObject([{ url: A }]);
      const bytes = readFileSync(bucket);
      bytes[at % bytes.length] ^= 1 << bit;
      writeFileSync(bucket, bytes);
      expect(records()).toMatchObject([{ problem: expect.any(String) }]);
    }),
    { seed: 7 },
  );
});
