import { text } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { FOR_A_MINUTE, startRig } from './rig.ts';

it('C24: looking changes nothing, and a damaged row is one marked row', async () => {
  const { fetch, seed, call, list, db, clock, origin, inspector } = await startRig({
    '/expired': { headers: { 'Cache-Control': 'max-age=1' } },
    '/moved': { status: 301, headers: { ...FOR_A_MINUTE, Location: '/fresh' } },
    '/fresh': { headers: FOR_A_MINUTE, body: 'fresh' },
    '/varies': { headers: { ...FOR_A_MINUTE, Vary: 'X-Flavour' } },
  });
  for (const path of ['/expired', '/moved', '/varies']) await fetch(path);
  await fetch('/varies', { 'X-Flavour': 'a' });
  const damaged = seed(origin.url('/damaged'));
  db.prepare("UPDATE responses SET head = '{' WHERE id = (SELECT response_id FROM entries WHERE id = ?)").run(
    damaged,
  );
  clock.set(5);
  const snapshot = () =>
    ['entries', 'responses', 'chunks'].map((table) => db.prepare(`SELECT * FROM ${table}`).all());
  const before = snapshot();

  const { rows } = await list();
  expect(rows).toMatchObject([
    { url: origin.url('/damaged'), problem: expect.any(String) },
    { url: origin.url('/expired'), state: 'stale', problem: null },
    {
      url: origin.url('/fresh'),
      state: 'fresh',
      status: 200,
      size: 5,
      storedAt: clock.now() - 5000,
      hits: 0,
    },
    { url: origin.url('/moved'), status: 301, redirectsTo: origin.url('/fresh') },
    { url: origin.url('/varies') },
    { url: origin.url('/varies') },
  ]);
  expect((await list()).rows).toEqual(rows);
  const details = await Promise.all(rows.map(({ id }) => call('entry', { id, reveal: false })));
  expect(details[0].explanation.verdict).toBe('Damaged.');
  expect(details[5].variants.map(({ selectedBy }) => selectedBy[0].value)).toEqual(['a', null]);
  for (const { id } of rows.slice(1)) await call('bodyInfo', { id });
  expect((await list('body:fresh')).total).toBe(1);

  await inspector.close();
  expect(snapshot()).toEqual(before);
  expect(origin.requests).toHaveLength(5);
});

describe('an entry', () => {
  it('has its secrets masked unless they are asked for', async () => {
    const { fetch, call } = await startRig({
      '/': { headers: { ...FOR_A_MINUTE, 'Set-Cookie': 'sid=hush' } },
    });
    const hop = await fetch('/', { Authorization: 'Bearer hush' });
    const masked = await call('entry', { id: hop.entryId, reveal: false });
    expect(JSON.stringify([hop, masked])).not.toMatch(/hush|sha256/);
    expect(masked.hasSecrets).toBe(true);
    expect((await call('entry', { id: hop.entryId, reveal: true })).headers).toContainEqual([
      'Set-Cookie',
      'sid=hush',
    ]);
  });

  it('gives a curl command that a shell expands nothing in', async () => {
    const { seed, call } = await startRig();
    const requestHeaders = [
      ['X-A', "it's $(x)\n"],
      ['@file', 'x'],
      ['Accept-Encoding', 'gzip'],
    ];
    const id = seed('http://a.example/?a[]=$HOME&b', { requestHeaders });
    expect((await call('entry', { id, reveal: false })).curl).toBe(
      `curl --globoff 'http://a.example/?a[]=$HOME&b' -H 'X-A: it'\\''s $(x) ' --compressed`,
    );
  });

  it('is not found by an id that is not its own', async () => {
    const { seed, call } = await startRig();
    seed('http://a.example/');
    for (const id of ['2', '1.0', '']) {
      await expect(call('entry', { id, reveal: false })).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
  });
});

describe('a body', () => {
  it('is decoded, described, pretty-printed and searched', async () => {
    const { seed, call, inspector, cache } = await startRig();
    const headers = { 'Content-Type': 'application/json', 'Content-Encoding': 'gzip' };
    const id = seed('http://a.example/items', { headers, body: gzipSync('{"a":"é"}') });
    expect(await call('bodyInfo', { id })).toMatchObject({
      ...{ kind: 'text', language: 'json', size: 10, codings: ['gzip'] },
      ...{ charset: { name: 'utf-8' }, canPretty: true, fileName: 'items.json' },
    });
    expect((await call('bodyText', { id, pretty: true, page: 0 })).text).toBe('{\n  "a": "é"\n}');
    expect((await call('bodySearch', { id, pretty: true, text: 'É' })).matches).toEqual([
      { page: 0, from: 10, to: 11 },
    ]);
    expect(atob(await call('bodyBytes', { id, offset: 1, length: 3 }))).toBe('"a"');
    expect(await text(await inspector.readBody(cache, id))).toBe('{"a":"é"}');

    seed('http://a.example/items', { body: 'replaced' });
    expect((await call('bodyText', { id, pretty: true, page: 3 })).text).toBe('replaced');
  });

  it.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['gzip, gzip', (bytes) => gzipSync(gzipSync(bytes))],
  ])('C14: in %s is previewed only up to the decoded limit', async (coding, encode) => {
    const { seed, call } = await startRig({}, { maxDecodedBytes: 2 ** 20 });
    const zeros = (size) =>
      seed(`http://a.example/${size}`, {
        headers: { 'Content-Encoding': coding },
        body: encode(Buffer.alloc(size)),
      });
    await expect(call('bodyInfo', { id: zeros(2 ** 23) })).rejects.toMatchObject({ code: 'BODY_TOO_LARGE' });
    expect((await call('bodyInfo', { id: zeros(2 ** 19) })).size).toBe(2 ** 19);
  });
});

it('draws redirects as chains, loops first', async () => {
  const { seed, call } = await startRig();
  for (const [from, to] of ['ab', 'bc', 'xy', 'yx', 'ss']) {
    seed(`http://a.example/${from}`, { status: 301, headers: { Location: `/${to}#part` } });
  }
  const end = seed('http://a.example/c');
  const drawn = async (filter) =>
    (await call('redirects', { filter, limit: 10 })).chains.map(({ hops, loop, destination }) => [
      hops.map(({ from }) => from.at(-1)).join(''),
      loop,
      destination?.id,
    ]);
  expect(await drawn('')).toEqual([
    ['xy', true, undefined],
    ['s', true, undefined],
    ['ab', false, end],
  ]);
  expect(await drawn('/b')).toEqual([['ab', false, end]]);
});

it('shows the hops of a request up to its failure', async () => {
  const { call, origin } = await startRig({
    '/a': { status: 301, headers: { Location: '/b' } },
    '/b': (request) => void request.socket.destroy(),
  });
  expect(
    await call('request', { method: 'GET', url: origin.url('/a'), headers: [], mode: 'default' }),
  ).toMatchObject({
    hops: [{ status: 301, cache: 'miss', entryId: '1', storage: { code: 'heuristic-lifetime' } }],
    body: null,
    failure: { code: 'CONNECTION_FAILED' },
  });
});

it('has a pulse that changes when any process writes, and only then', async () => {
  const { call, seed, list } = await startRig();
  const revisions = [];
  for (const step of [
    list,
    () => seed('http://a.example/'),
    list,
    () => call('expire', { selection: { filter: '' } }),
  ]) {
    await step();
    revisions.push((await call('pulse')).revision);
  }
  expect(revisions.map((revision) => revisions.indexOf(revision))).toEqual([0, 1, 1, 3]);
});
