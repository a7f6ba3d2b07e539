import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { tendril } from '../../../../main/sources/formats/tendril/format.ts';
import { unpickle } from '../../../../main/sources/pickle/unpickle.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const SAMPLE = join(import.meta.dirname, '../../../fixtures/caches/tendril');
const REPLY = `soapcache/${'a'.repeat(32)}`;

async function opened(path) {
  const cache = tendril.open(path);
  const records = [];
  for await (const record of cache.records()) records.push(record);
  return { cache, records };
}

function folderWith(files) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'soapcache'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content, 'latin1');
  return folder;
}

test('names the pages whose URLs are in redirects.p, also when soupcache is opened alone', async () => {
  const { records } = await opened(join(SAMPLE, 'soupcache'));
  expect(records).toHaveLength(5);
  expect(records.flatMap(({ url }) => (url ? new URL(url).pathname : [])).sort()).toEqual([
    '/index.html',
    '/old-home',
  ]);
});

test('reads a reply that Python 2 pickled', async () => {
  const pickle =
    "(isuds.transport\nReply\np0\n(dp1\nS'headers'\np2\n(dp3\nS'content-type'\np4\nS'text/xml'\np5\nssS'message'\np6\nS'<a>\\xc3\\xa9</a>'\np7\nsS'code'\np8\nI200\nsb.";
  const { cache, records } = await opened(folderWith({ [REPLY]: pickle, 'soapcache/notes.txt': '' }));
  expect(records).toMatchObject([{ status: 200, headers: [['content-type', 'text/xml']] }]);
  expect(String(await cache.body(records[0]))).toBe('<a>é</a>');
});

test('deletes one redirect, and keeps the others as Python 2 strings', async () => {
  const folder = folderWith({ 'redirects.p': '\x80\x02}(U\x01aU\x01bU\x02\xe9cU\x01du.' });
  const { cache, records } = await opened(folder);
  await cache.remove([records[0]]);
  expect([...unpickle(readFileSync(join(folder, 'redirects.p')))]).toEqual([
    [Buffer.from('\xe9c', 'latin1'), Buffer.from('d')],
  ]);
});

test('a part that is a link is left alone', async () => {
  const [folder, outside] = [folderWith({}), scratchFolder()];
  cpSync(SAMPLE, outside, { recursive: true });
  for (const part of ['soupcache', 'requestscache', 'redirects.p'])
    symlinkSync(join(outside, part), join(folder, part));
  const { cache, records } = await opened(folder);
  await cache.sweep();
  expect(records).toEqual([]);
  expect((await opened(outside)).records).toHaveLength(10);
});

test('a mutated file is marked or read, and hides no other', async () => {
  const [name] = readdirSync(join(SAMPLE, 'soapcache'));
  const folder = folderWith({});
  const mutate = (source, target, position, bit) => {
    const bytes = readFileSync(join(SAMPLE, source));
    bytes[position % bytes.length] ^= 1 << bit;
    writeFileSync(join(folder, target), bit === 8 ? bytes.subarray(0, position % bytes.length) : bytes);
  };
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.nat(8), async (position, bit) => {
      mutate(`soapcache/${name}`, REPLY, position, bit);
      mutate('redirects.p', 'redirects.p', position, bit);
      expect((await opened(folder)).records.filter(({ ref }) => ref.endsWith(REPLY))).toHaveLength(1);
    }),
    { seed: 1, numRuns: 200 },
  );
});
