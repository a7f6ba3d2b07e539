import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { Folder } from '../../../main/sources/foreign/folder.ts';
import { copySample } from '../../support/file-caches.ts';
import { scratchFolder } from '../../support/scratch.ts';

const SAMPLES = join(import.meta.dirname, '../../fixtures/caches');
const MANIFESTS = readdirSync(SAMPLES).filter((name) => name.endsWith('.expected.json'));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const sorted = (list) => list.map((each) => JSON.stringify(each)).sort();

function snapshot(folder) {
  const names = readdirSync(folder, { recursive: true }).sort();
  return names.map((name) => [name, statSync(join(folder, name)).mtimeMs]);
}

/** Opens a copy of the samples by the folder that holds them. */
async function opened(...names) {
  const parent = scratchFolder();
  for (const name of names) copySample(name, parent);
  writeFileSync(join(parent, 'notes.txt'), 'mine');
  const before = snapshot(parent);
  const inspector = new Inspector({ home: scratchFolder(), version: '0', via: 'cli' });
  onTestFinished(() => inspector.close());
  const info = await inspector.call('openCache', { location: parent, create: false });
  const call = (name, input = {}) => inspector.call(name, { cache: info.id, ...input });
  const rows = async (filter = '') =>
    (await call('list', { filter, sort: { by: 'url', descending: false }, offset: 0, limit: 100 })).rows;
  const hops = async () =>
    (await call('redirects', { filter: '', limit: 100 })).chains.flatMap((chain) => chain.hops);
  return { parent, before, inspector, info, call, rows, hops };
}

describe.each(MANIFESTS)('%s', (name) => {
  const manifest = JSON.parse(readFileSync(join(SAMPLES, name), 'utf8'));
  const sample = manifest.path.split('/')[0];

  test('is matched, from a parent folder, and looking changes nothing', async () => {
    const { parent, before, inspector, info, call, rows, hops } = await opened(sample);
    const entries = [];
    // Some manifests list a redirect only as that.
    const listsRedirects = manifest.entries.some(({ status }) => status === 301 || status === 302);
    for (const { id, url, status, contentType } of await rows(listsRedirects ? '' : '-is:redirect')) {
      const body = await inspector.readBody(info.id, id).then(buffer, (error) => {
        expect(error.message).toContain('did not record');
        return Buffer.alloc(0);
      });
      // A URL that was recovered from its hash is no mismatch.
      const listed = manifest.entries.some((entry) => entry.url === url) ? url : null;
      entries.push({ url: listed, status, contentType, bodySha256: sha256(body), bodyBytes: body.length });
      expect((await call('entry', { id, reveal: false })).explanation.verdict).not.toBe('Damaged.');
    }
    expect(sorted(entries)).toEqual(sorted(manifest.entries));
    expect(sorted((await hops()).map(({ from, to }) => ({ from, to })))).toEqual(sorted(manifest.redirects));
    await inspector.close();
    expect(snapshot(parent)).toEqual(before);
  });

  test('is searched, exported and imported with its bodies', async () => {
    const { parent, inspector, info, call, rows } = await opened(sample);
    const whole = (await rows('status:200 size:>0')).filter(({ url, method }) => url && method !== 'POST');
    const digests = async (cache) => {
      const listed = await inspector.call('list', {
        cache,
        filter: 'size:>0',
        sort: { by: 'url', descending: false },
        offset: 0,
        limit: 100,
      });
      return Promise.all(
        listed.rows.map(
          async ({ id, url }) => `${url} ${sha256(await buffer(await inspector.readBody(cache, id)))}`,
        ),
      );
    };
    const original = await digests(info.id);
    const har = join(scratchFolder(), 'all.har');
    await call('exportEntries', {
      selection: { filter: '' },
      format: 'har',
      path: har,
      reveal: true,
      overwrite: false,
    });
    const { id: own } = await inspector.call('openCache', {
      location: join(scratchFolder(), 'own.db'),
      create: true,
    });
    await inspector.call('importCache', { cache: own, from: parent, selection: { filter: '' } });

    for (const copy of [await digests(har), await digests(own)]) {
      // An import may have recovered a URL from its hash.
      for (const line of copy)
        expect(original.includes(line) || original.includes(line.replace(/^\S+/, 'null')), line).toBe(true);
      expect(new Set(copy.map((line) => line.split(' ')[0])).size).toBeGreaterThanOrEqual(
        new Set(whole.map(({ url }) => url)).size,
      );
    }
    expect((await rows('body:"<"')).length).toBeGreaterThan(0);
  });

  test('is changed only when that is allowed, and keeps its ids', async () => {
    const { parent, info, call, rows, hops } = await opened(sample);
    const [first, ...rest] = (await rows()).map(({ id }) => id);
    const remove = () => call('remove', { selection: { ids: [first] } });
    await expect(remove()).rejects.toMatchObject({ code: 'NOT_SUPPORTED' });
    await call('allowChanges', { allow: true });
    if (info.changes === 'impossible') return expect(call('nuke')).rejects.toThrow(info.unable.delete);

    expect(await remove()).toEqual({ count: 1, undo: null, freedBytes: expect.any(Number) });
    await call('reindex');
    expect((await rows()).map(({ id }) => id).sort()).toEqual(rest.sort());
    expect((await call('nuke')).count).toBe(rest.length);
    expect([await rows(), await hops(), existsSync(join(parent, 'notes.txt'))]).toEqual([[], [], true]);
  });
});

test('a pasted URL finds an entry of which only the hash is kept, and the explanation says whose rules it gives', async () => {
  const { call, rows } = await opened('cachecontrol');
  const [row, ...others] = await rows('http://127.0.0.1:34305/api/parts.json');
  expect([row.contentType, others]).toEqual(['application/json', []]);
  expect((await call('entry', { id: row.id, reveal: false })).explanation.advice[0].text).toContain(
    'HTTP rules',
  );
});

test('the body of a request survives from one HAR to the next', async () => {
  const postData = { mimeType: 'application/json', text: '{"q":"é"}' };
  const entry = {
    request: { method: 'POST', url: 'https://shop.example/find', postData },
    response: { status: 200, content: { text: 'ok' } },
  };
  const [first, second] = ['first.har', 'second.har'].map((name) => join(scratchFolder(), name));
  writeFileSync(first, JSON.stringify({ log: { entries: [entry] } }));
  const { inspector } = await opened('har');
  await inspector.call('exportEntries', {
    cache: first,
    selection: { filter: '' },
    format: 'har',
    path: second,
    reveal: true,
    overwrite: false,
  });
  expect(JSON.parse(readFileSync(second, 'utf8')).log.entries[0].request.postData).toMatchObject(postData);
});

test('caches of one format open as one, and a mix or nothing is refused with the choices', async () => {
  expect(await (await opened('cachecontrol', 'cachecontrol-split')).rows()).toHaveLength(16);
  await expect(opened('cachecontrol', 'httplib2')).rejects.toThrow(/several caches.*httplib2/);
  await expect(opened()).rejects.toThrow('No cache was found');
});

test('no name and no link leads out of a cache’s folder', () => {
  const [outside, inside] = [scratchFolder(), scratchFolder()];
  writeFileSync(join(outside, 'secret'), 'x');
  mkdirSync(join(inside, 'real'));
  symlinkSync(outside, join(inside, 'linked'));
  symlinkSync(join(outside, 'secret'), join(inside, 'real/file'));
  const folder = new Folder(inside);
  for (const name of ['linked/secret', 'real/file', `real/../../${outside.split('/').at(-1)}/secret`])
    expect(() => folder.body(name)).toThrow();
  expect(() => folder.remove('linked/secret')).toThrow('outside');
  folder.remove('real/file');
  expect([[...folder.walk('', 1)], existsSync(join(outside, 'secret'))]).toEqual([[], true]);
});
