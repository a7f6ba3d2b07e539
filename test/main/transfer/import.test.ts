import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testClient } from '../../support/client.ts';
import { scratchFile } from '../../support/scratch.ts';
import { startRig } from '../inspector/rig.ts';

const SAMPLES = join(import.meta.dirname, '../../fixtures/caches');
const ALL = { filter: '' };
const THEN = '2024-05-01T10:00:00.000Z';

const pairs = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value }));

function harOf(exchanges) {
  const entries = exchanges.map(
    ({ url, method = 'GET', status = 200, at = THEN, sent = {}, headers = {}, text = 'hi' }) => ({
      startedDateTime: at,
      time: 0,
      request: { method, url, httpVersion: 'HTTP/2', headers: pairs(sent) },
      response: { status, headers: pairs(headers), content: { size: text.length, text } },
    }),
  );
  const path = scratchFile('capture.har');
  writeFileSync(path, JSON.stringify({ log: { version: '1.2', entries } }));
  return path;
}

async function importRig(routes = {}) {
  const rig = await startRig(routes);
  const http = testClient({ cache: rig.cache, offline: true });
  return {
    ...rig,
    http,
    take: (from, options = {}) => rig.call('importCache', { from, selection: ALL }, options),
  };
}

test.each(['har', 'httplib2', 'cacache', 'undici', 'chromium', 'requests-cache'])(
  'the %s sample is served offline with the right bytes',
  async (name) => {
    const { path, entries } = JSON.parse(readFileSync(join(SAMPLES, `${name}.expected.json`), 'utf8'));
    const { take, http } = await importRig();
    await take(join(SAMPLES, path));
    const wanted = entries.filter(({ url, status }) => url && status === 200 && !url.endsWith('/greeting'));
    expect(wanted.length).toBeGreaterThan(3);
    for (const { url, bodySha256 } of wanted) {
      const { body } = await http.request(url);
      expect(createHash('sha256').update(body).digest('hex'), url).toBe(bodySha256);
    }
  },
);

test('the redirects of a tendril folder come too', async () => {
  const { take, call } = await importRig();
  const from = join(SAMPLES, 'tendril');
  await take(from);
  const targets = async (cache) => {
    const { chains } = await call('redirects', { ...cache, filter: '', limit: 100 });
    return chains.flatMap(({ hops }) => hops.filter((hop) => hop.from).map((hop) => `${hop.from} ${hop.to}`));
  };
  await expect.poll(async () => (await call('pulse', { cache: from })).indexing).toBeNull();
  const known = await targets({ cache: from });
  expect(known).not.toEqual([]);
  expect(new Set(await targets({}))).toEqual(new Set(known));
});

test('headers describe the stored bytes, the time is kept, and the entry can be re-fetched', async () => {
  const { take, call, list, origin, http, inspector } = await importRig({ '/a': { body: 'new' } });
  const headers = {
    'Content-Encoding': 'gzip',
    'Content-Length': '99',
    'Content-Type': 'text/plain; charset=Shift_JIS',
  };
  await take(harOf([{ url: origin.url('/a'), sent: { ':path': '/a', Host: 'x' }, headers, text: '日本' }]));
  const [{ id, storedAt }] = (await list()).rows;
  expect(storedAt).toBe(Date.parse(THEN));
  expect(Object.fromEntries((await call('entry', { id, reveal: true })).headers)).toEqual({
    'Content-Length': '6',
    'Content-Type': 'text/plain; charset=utf-8',
  });
  expect((await http.request(origin.url('/a'))).body.toString()).toBe('日本');
  expect((await call('refresh', { selection: ALL, how: 'refetch' })).counts.changed).toBe(1);
  expect((await inspector.call('session', {})).caches).toHaveLength(1);
});

test('secrets become fingerprints that only the same credentials match', async () => {
  const { take, http, db } = await importRig();
  const url = 'https://a.example/me';
  await take(harOf([{ url, sent: { Authorization: 'Bearer hunter2', Cookie: 'id=hunter2' } }]));
  expect(db.prepare('SELECT head FROM responses').pluck().get()).not.toContain('hunter2');
  await expect(http.request(url)).rejects.toMatchObject({ code: 'OFFLINE' });
  expect((await http.request(url, { headers: { Authorization: 'Bearer hunter2' } })).body.toString()).toBe(
    'hi',
  );
});

test('the newest copy wins, no-store is kept, and the rest is counted by reason', async () => {
  const { take, http, seed } = await importRig();
  const url = (path) => `https://a.example/${path}`;
  seed(url('mine'), { body: 'mine' });
  const from = harOf([
    { url: url('mine') },
    { url: url('twice'), text: 'second', at: '2024-05-02T00:00:00Z' },
    { url: url('twice'), text: 'first' },
    { url: url('twice'), status: 304, at: '2024-05-03T00:00:00Z' },
    { url: url('secret'), headers: { 'Cache-Control': 'no-store' } },
    { url: url('form'), method: 'POST' },
    { url: url('down'), status: 500 },
    { url: url('failed'), status: 0 },
  ]);
  const { count, skipped } = await take(from);
  expect(count).toBe(2);
  expect(skipped[0]).toEqual({ reason: 'The cache has it already, or a newer copy.', count: 2 });
  expect(skipped).toHaveLength(5);
  for (const [path, body] of Object.entries({ mine: 'mine', twice: 'second', secret: 'hi' }))
    expect((await http.request(url(path))).body.toString()).toBe(body);
  expect((await take(from)).count).toBe(0);
});

test('a cache is not imported into itself, nor into another format', async () => {
  const { take, cache, call } = await importRig();
  await expect(take(cache)).rejects.toThrow('the cache itself');
  await expect(call('importCache', { cache: harOf([]), from: cache, selection: ALL })).rejects.toMatchObject({
    code: 'NOT_SUPPORTED',
  });
});

test('an entry without a time is stale, and shows no age', async () => {
  const { take, list, call } = await importRig();
  await take(harOf([{ url: 'https://example.org/', at: null, headers: { 'Cache-Control': 'max-age=60' } }]));
  const [row] = (await list()).rows;
  expect(row).toMatchObject({ state: 'stale', storedAt: null, expiresAt: null });
  const { explanation } = await call('entry', { id: row.id, reveal: false });
  expect(explanation).toMatchObject({ verdict: 'Stale.', arithmetic: null, timeline: null });
});
