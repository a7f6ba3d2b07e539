import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zstdCompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { chromium } from '../../../../main/sources/formats/chromium/simple.ts';
import { bytesOf, copyOfSample, expectToSurviveMutations, recordsOf } from '../../../support/file-caches.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const NAME = '0123456789abcdef_0';
const PAGE = 'https://shop.example/a';
const STORED_AT = Date.UTC(2025, 0, 1);

const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const time = (ms) => Buffer.from(BigInt64Array.of(BigInt(ms + 11_644_473_600_000) * 1000n).buffer);
const trailer = (size) => u32(0x970d41d8, 0xf4fa6f45, 0, 0, size, 0);

/** An entry without checksums or a digest of its key, so that mutations reach the metadata. */
function entry({ key = PAGE, line = 'HTTP/1.1 200 OK', flags = 3, extra = 0, body = Buffer.from('hello') }) {
  const head = Buffer.from(`${line}\0Link: a\0Link: b\0\0`);
  const metadata = Buffer.concat([
    extra ? u32(0, flags | (1 << 31), extra) : u32(0, flags),
    time(STORED_AT - 5),
    time(STORED_AT),
    u32(head.length),
    head,
  ]);
  const header = u32(0xa7725c30, 0xfcfb6d1b, 5, key.length, 0, 0);
  return Buffer.concat([header, Buffer.from(key), body, trailer(0), metadata, trailer(metadata.length)]);
}

async function open(content) {
  const folder = scratchFolder();
  writeFileSync(join(folder, NAME), content);
  const cache = chromium.open(folder);
  return { folder, cache, record: (await recordsOf(cache))[0] };
}

test('reads the layout of older versions, and survives mutations', async () => {
  const { folder, cache, record } = await open(entry({}));
  expect(record).toMatchObject({
    status: 200,
    statusText: 'OK',
    requestedAt: STORED_AT - 5,
    storedAt: STORED_AT,
    headers: [
      ['Link', 'a'],
      ['Link', 'b'],
    ],
  });
  expect(String(await bytesOf(cache, record))).toBe('hello');
  await expectToSurviveMutations(cache, join(folder, NAME));
});

test.each([
  [PAGE, 'GET'],
  [`1/0/${PAGE}`, 'GET'],
  [`0/0/_dk_s_https://a.example https://b.example ${PAGE}`, 'GET'],
  [`_dk_https://a.example https://a.example ${PAGE}`, 'GET'],
  [`1/1734/${PAGE}`, 'POST'],
  [`1734/${PAGE}`, 'POST'],
])('finds the request in the key %s', async (key, method) => {
  expect((await open(entry({ key }))).record).toMatchObject({ url: PAGE, method });
});

test.each([
  [{ line: 'HTTP/1.1 200' }, { status: 200, httpVersion: undefined }],
  [{ line: 'HTTP/1.1 206 Partial Content', body: Buffer.alloc(0) }, { bodyForm: 'absent' }],
  [{ flags: 3 | (1 << 12) }, { url: PAGE, problem: expect.stringMatching(/interrupted/) }],
  [{ extra: 1 }, { bodyForm: 'decoded' }],
])('claims no more than an entry holds (%#)', async (options, expected) => {
  expect((await open(entry(options))).record).toMatchObject(expected);
});

test('removes the cache’s own compression', async () => {
  const { cache, record } = await open(entry({ extra: 16, body: zstdCompressSync('hello') }));
  expect(String(await bytesOf(cache, record))).toBe('hello');
});

test('refuses a body that does not match its checksum', async () => {
  const folder = copyOfSample('chromium/Cache/Cache_Data');
  const cache = chromium.open(folder);
  const record = (await recordsOf(cache)).find(({ size }) => size > 0);
  const bytes = readFileSync(join(folder, record.ref));
  bytes[24 + bytes.readUInt32LE(12)] ^= 1;
  writeFileSync(join(folder, record.ref), bytes);
  await expect(bytesOf(cache, record)).rejects.toThrow(/checksum/);
});

test('passes over simple caches of other content', async () => {
  const { folder } = await open(entry({ flags: 0 }));
  expect(chromium.recognises(folder, 'folder')).toBe(false);
});
