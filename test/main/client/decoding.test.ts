import { setImmediate } from 'node:timers/promises';
import zlib from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientAndOrigin } from '../../support/client.ts';

const MIB = 1024 * 1024;
const headersFor = (coding) => ({ 'Content-Encoding': coding, 'Cache-Control': 'max-age=60' });
const whole = (coding, body) => ({ headers: headersFor(coding), body });
const dripped = (coding, body) => async (_, response) => {
  response.writeHead(200, headersFor(coding));
  for (const byte of body) {
    response.write(Buffer.of(byte));
    await setImmediate();
  }
  response.end();
};

describe.each([
  ['whole', whole],
  ['a byte at a time', dripped],
])('C13: sent %s', (_, send) => {
  test.each([
    ['deflate', zlib.deflateSync],
    ['deflate', zlib.deflateRawSync],
    ['gzip', zlib.gzipSync],
    ['gzip', (text) => Buffer.concat([zlib.gzipSync(text), Buffer.alloc(3)])],
    ['br', zlib.brotliCompressSync],
    ['zstd', zlib.zstdCompressSync],
    ['GZIP, br', (text) => zlib.brotliCompressSync(zlib.gzipSync(text))],
    ['unheard-of', Buffer.from],
  ])('%s is decoded, live and from the cache', async (coding, encode) => {
    const { get } = await clientAndOrigin({ '/r': send(coding, encode('hello')) });
    for (const cache of ['miss', 'hit'])
      expect(await get('/r')).toMatchObject({ cache, body: Buffer.from('hello') });
  });

  test.each(['deflate', 'gzip', 'br', 'zstd'])(
    'bytes that are not %s give a typed error, and are not kept',
    async (coding) => {
      const { get } = await clientAndOrigin({
        '/r': send(coding, Buffer.from('\xff\xff not compressed', 'latin1')),
      });
      await expect(get('/r')).rejects.toMatchObject({ code: 'FAILED_TO_DECOMPRESS' });
      expect((await get('/r', { cacheMode: 'only-if-cached' })).status).toBe(504);
    },
  );
});

describe('C14: with a limit of 1 MiB', () => {
  const limited = (coding, body) => clientAndOrigin({ '/r': whole(coding, body) }, { maxDecodedBytes: MIB });

  test.each([
    ['gzip', zlib.gzipSync],
    ['br', zlib.brotliCompressSync],
    ['zstd', zlib.zstdCompressSync],
    ['gzip, gzip', (bytes) => zlib.gzipSync(zlib.gzipSync(bytes))],
  ])('%s stops at the limit, every time', async (coding, encode) => {
    const { http, origin, get } = await limited(coding, encode(Buffer.alloc(8 * MIB)));
    let received = 0;
    const read = async () => {
      for await (const chunk of (await http.stream(origin.url('/r'))).body) received += chunk.length;
    };
    await expect(read()).rejects.toMatchObject({ code: 'BODY_TOO_LARGE' });
    expect(received).toBeLessThanOrEqual(MIB);
    await expect(get('/r')).rejects.toMatchObject({ code: 'BODY_TOO_LARGE' });
  });

  test('512 KiB passes', async () => {
    const { get } = await limited('gzip', zlib.gzipSync(Buffer.alloc(MIB / 2)));
    expect((await get('/r')).body).toHaveLength(MIB / 2);
  });
});

test('zstd is decoded where zlib has none, as in Node 20', async () => {
  const native = Object.getOwnPropertyDescriptor(zlib, 'createZstdDecompress');
  Object.defineProperty(zlib, 'createZstdDecompress', { value: undefined });
  onTestFinished(() => Object.defineProperty(zlib, 'createZstdDecompress', native));
  const text = 'hello '.repeat(100_000);
  const { get } = await clientAndOrigin({ '/r': whole('zstd', zlib.zstdCompressSync(text)) });
  expect((await get('/r')).text() === text).toBe(true);
});

test('a HEAD names a coding and has no bytes', async () => {
  const { get } = await clientAndOrigin({ '/r': whole('gzip', zlib.gzipSync('hello')) });
  expect((await get('/r', { method: 'HEAD' })).body).toHaveLength(0);
});

test('a tower of codings is refused', async () => {
  const { get } = await clientAndOrigin({ '/r': whole(Array(6).fill('gzip').join(), 'x') });
  await expect(get('/r')).rejects.toThrow('the limit is 5');
});
