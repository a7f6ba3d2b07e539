import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { FileHttp } from '../../../main/testing/doubles.ts';
import { testClient } from '../../support/client.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { startRig } from '../inspector/rig.ts';

const SITE = 'https://a.example';
const BINARY = Buffer.from([0, 255, 1, 254]);
const GZIPPED = { headers: { 'Content-Encoding': 'gzip' }, body: gzipSync('packed') };

async function exportRig() {
  const rig = await startRig();
  const folder = scratchFolder();
  const path = join(folder, 'out');
  const write = (format, input = {}, options = {}) =>
    rig.call(
      'exportEntries',
      { selection: { filter: '' }, format, path, reveal: false, overwrite: false, ...input },
      options,
    );
  return { ...rig, folder, path, write, text: () => readFileSync(path, 'utf8') };
}

test('a HAR has every required field, and reads back with the same bytes', async () => {
  const { seed, write, text, path, call, inspector } = await exportRig();
  const bodies = {
    a: BINARY,
    b: Buffer.from('\ufeffé'),
    c: Buffer.from('é'),
    d: Buffer.from('café', 'latin1'),
  };
  for (const [name, body] of Object.entries(bodies))
    seed(`${SITE}/${name}`, { body, headers: { 'Content-Type': 'text/plain; charset=iso-8859-1' } });
  seed(`${SITE}/e`, GZIPPED);
  expect(await write('har')).toEqual({ count: 5, skipped: [] });

  const { log } = JSON.parse(text());
  expect(log).toMatchObject({ version: '1.2', creator: { name: 'Cachescope', version: '1.0.0' } });
  const has = (object, fields) =>
    expect(Object.keys(object)).toEqual(expect.arrayContaining(fields.split(' ')));
  for (const entry of log.entries) {
    has(entry, 'startedDateTime time request response cache timings');
    has(entry.request, 'method url httpVersion cookies headers queryString headersSize bodySize');
    has(
      entry.response,
      'status statusText httpVersion cookies headers content redirectURL headersSize bodySize',
    );
    has(entry.response.content, 'size mimeType');
    has(entry.timings, 'send wait receive');
  }
  const sort = { by: 'url', descending: false };
  await expect.poll(async () => (await call('pulse', { cache: path })).count).toBe(5);
  const ids = await call('listIds', { cache: path, filter: '', sort, offset: 0, limit: 9 });
  const read = await Promise.all(ids.map(async (id) => buffer(await inspector.readBody(path, id))));
  expect(read).toEqual([...Object.values(bodies), Buffer.from('packed')]);
});

test.each(['har', 'csv', 'fixtures'])('%s masks secrets unless asked', async (format) => {
  const { seed, write, path } = await exportRig();
  seed(`${SITE}/a?api_key=hunter2`, {
    status: 301,
    headers: { 'Set-Cookie': 'id=hunter2; Path=/', Location: '/b?token=hunter2#access_token=hunter2' },
    requestHeaders: [
      ['Cookie', 'a=hunter2; b=hunter2'],
      ['Referer', `${SITE}/?token=hunter2`],
    ],
  });
  const text = () => readFileSync(format === 'fixtures' ? join(path, 'a') : path, 'utf8');
  await write(format);
  expect(text()).not.toContain('hunter2');
  await write(format, { reveal: true, overwrite: true });
  expect(text()).toContain('hunter2');
});

test('CSV keeps formulas as text', async () => {
  const { seed, write, text } = await exportRig();
  seed(`${SITE}/a`, { headers: { 'Content-Type': '=SUM("a",1);@b' } });
  await write('csv');
  expect(text()).toMatch(/^\ufeffid,url,/);
  expect(text()).toContain(`,200,"'=SUM(""a"",1);'@b",0,`);
});

test('bodies get safe and distinct names, and an unreadable one leaves no file', async () => {
  const { seed, write, path } = await exportRig();
  for (const name of ['a.txt', 'x/A.TXT', '..%2F..%2Fup.txt', 'con.txt', `${'長'.repeat(99)}é.txt`])
    seed(`${SITE}/${name}`, { body: name });
  seed(`${SITE}/packed.txt`, GZIPPED);
  seed(`${SITE}/cut.txt`, { ...GZIPPED, body: GZIPPED.body.subarray(0, -10) });
  expect(await write('bodies')).toEqual({
    count: 6,
    skipped: [{ reason: 'Its body cannot be read.', count: 1 }],
  });
  const names = readdirSync(join(path, 'a.example')).map((name) => name.toLowerCase());
  expect(names).toHaveLength(6);
  expect(names).toEqual(expect.arrayContaining(['a.txt', 'a~2.txt', 'con_.txt', 'up.txt']));
  expect(readFileSync(join(path, 'a.example/packed.txt'), 'utf8')).toBe('packed');
});

test('FileHttp answers from the fixtures', async () => {
  const { seed, write, path, clock, folder } = await exportRig();
  seed(`${SITE}/?old`, { body: 'old' });
  clock.set(1);
  const bodies = { '/': '\n\nhome', '/a': 'parent', '/a/b%20c': BINARY };
  for (const [name, body] of Object.entries(bodies)) seed(SITE + name, { body });
  seed(`${SITE}/packed`, GZIPPED);
  for (const name of ['..%2Fup', '.git/config', 'nul']) seed(`${SITE}/${name}`);
  expect(await write('fixtures')).toMatchObject({ count: 4, skipped: [{ count: 3 }, { count: 1 }] });
  expect(readdirSync(folder)).toEqual(['out']);

  const http = new FileHttp(path);
  onTestFinished(() => http.close());
  for (const [name, body] of Object.entries({ ...bodies, '/packed': 'packed' }))
    expect((await http.request(SITE + name)).body).toEqual(Buffer.from(body));
});

test('a new cache holds the selection, and serves it', async () => {
  const { seed, write, path, folder } = await exportRig();
  const id = seed(`${SITE}/a`, GZIPPED);
  seed(`${SITE}/b`);
  expect((await write('cache', { selection: { ids: [id] } })).count).toBe(1);
  expect(readdirSync(folder)).toEqual(['out']);
  const { body } = await testClient({ cache: path, offline: true }).request(`${SITE}/a`);
  expect(body.toString()).toBe('packed');
});

test('a file is replaced only when asked, never if it is the cache, and is private', async () => {
  const { write, path, text, cache } = await exportRig();
  writeFileSync(path, 'mine');
  await expect(write('csv')).rejects.toThrow('exists');
  await expect(write('bodies', { overwrite: true })).rejects.toThrow('not a folder');
  await expect(write('csv', { path: join(path, 'below') })).rejects.toThrow('cannot be written');
  await expect(write('csv', { path: cache, overwrite: true })).rejects.toThrow('the cache itself');
  expect(text()).toBe('mine');
  await write('csv', { overwrite: true });
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('overwriting a folder keeps its other files, and follows no link', async () => {
  const { seed, write, path } = await exportRig();
  const elsewhere = scratchFolder();
  seed(`${SITE}/a.txt`, { body: 'a' });
  mkdirSync(path);
  writeFileSync(join(path, 'notes'), '');
  symlinkSync(elsewhere, join(path, 'a.example'), 'junction');
  await expect(write('bodies')).rejects.toThrow('not empty');
  await write('bodies', { overwrite: true });
  expect(readdirSync(path)).toEqual(['a.example', 'notes']);
  expect(readdirSync(elsewhere)).toEqual([]);
});

test('a cancelled export leaves nothing', async () => {
  const { seed, write, folder } = await exportRig();
  seed(`${SITE}/a`);
  const cancel = new AbortController();
  const writing = write('har', {}, { signal: cancel.signal });
  setImmediate(() => cancel.abort());
  await expect(writing).rejects.toMatchObject({ code: 'CANCELLED' });
  expect(readdirSync(folder)).toEqual([]);
});
