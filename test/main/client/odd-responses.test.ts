import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../../main/client/body.ts';
import { contentCodings, decodeBody } from '../../../main/client/decoding/decoding.ts';
import { createFetch } from '../../../main/www/drop-ins.ts';
import { codeOf } from '../../../shared/errors.ts';
import { unflatten } from '../../../shared/headers.ts';
import { testClient } from '../../support/client.ts';
import { READABLE, REFUSED } from '../../support/odd-responses.ts';
import { drip, rawOrigin } from '../../support/raw-origin.ts';
import { startRig } from '../proxy/local/rig.ts';

const serving = (bytes) => rawOrigin((socket) => socket.end(bytes, 'latin1'));

describe.each(READABLE.map(([name, bytes, facts]) => ({ name, bytes, ...facts })))(
  'C28-C31: $name',
  ({ bytes, body = 'hello', isTidy, isStored }) => {
    test('is read at one request, with a note, and its hit equals its miss', async () => {
      const [origin, http] = [await serving(bytes), testClient({ cache: new Map() })];
      const miss = await http.request(origin.url());
      expect([miss.text(), origin.heads.length, miss.notes.length === 0]).toEqual([body, 1, isTidy === true]);
      const again = await http.request(origin.url());
      expect([again.text(), again.cache]).toEqual([body, isStored === false ? 'miss' : 'hit']);
      expect(again.headers.get('cache-control')).toBe('max-age=600');
    });

    test('is read alike in pieces, and by createFetch', async () => {
      const origin = await rawOrigin((socket) => drip(socket, bytes, Math.ceil(bytes.length / 300)));
      expect(await (await createFetch(testClient())(origin.url())).text()).toBe(body);
    });
  },
);

test('the local proxy passes each on in a form that a strict client reads', async () => {
  const origin = await rawOrigin((socket, head) => socket.end(READABLE[/\d+/.exec(head)[0]][1], 'latin1'));
  const { send } = await startRig();
  for (const [index, [name, , { body = 'hello' } = {}]] of READABLE.entries()) {
    for (const _ of ['miss', 'hit']) {
      const { bytes, rawHeaders } = await send(origin.url(`/${index}`), { maxHeaderSize: 1e6 });
      const decoded = await readAll(decodeBody(bytes, contentCodings(unflatten(rawHeaders))));
      expect([name, decoded.toString()]).toEqual([name, body]);
    }
  }
});

test.each(REFUSED)(
  '%s is refused with its cause, and is neither asked for twice nor kept',
  async (_, bytes, cause) => {
    const [origin, http] = [await serving(bytes), testClient({ cache: new Map() })];
    await expect(http.request(origin.url())).rejects.toThrow(cause);
    // A connection that breaks before the head is there may have been a stale one.
    if (bytes.includes('\r\n\r\n')) expect(origin.heads).toHaveLength(1);
    expect((await http.request(origin.url(), { cacheMode: 'only-if-cached' })).status).toBe(504);
  },
);

test('zstd is read and refused alike where zlib has none, as in Node 20', async () => {
  const native = Object.getOwnPropertyDescriptor(zlib, 'createZstdDecompress');
  Object.defineProperty(zlib, 'createZstdDecompress', { value: undefined });
  onTestFinished(() => Object.defineProperty(zlib, 'createZstdDecompress', native));
  const get = async (bytes) => testClient().request((await serving(bytes)).url());
  for (const [, bytes, { body = 'hello' } = {}] of READABLE.filter(([name]) => name.startsWith('zstd')))
    expect((await get(bytes)).text()).toBe(body);
  for (const [, bytes, cause] of REFUSED.filter(([name]) => name.startsWith('zstd')))
    await expect(get(bytes)).rejects.toThrow(cause);
});

test('a compressed body is whole or an error, wherever it is split or cut', async () => {
  const packers = {
    gzip: zlib.gzipSync,
    deflate: zlib.deflateSync,
    br: zlib.brotliCompressSync,
    zstd: zlib.zstdCompressSync,
  };
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(packers)),
    fc.string({ minLength: 1 }),
    fc.integer({ min: 1, max: 5000 }),
    fc.nat(),
    async (coding, word, times, at) => {
      const text = word.repeat(times);
      const packed = packers[coding](text);
      const cut = 1 + (at % (packed.length - 1));
      const read = async (...pieces) => String(await readAll(decodeBody(Readable.from(pieces), [coding])));
      expect((await read(packed.subarray(0, cut), packed.subarray(cut))) === text).toBe(true);
      expect(await read(packed.subarray(0, cut)).then((read) => read === text, codeOf)).toBeOneOf([
        true,
        'FAILED_TO_DECOMPRESS',
      ]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
