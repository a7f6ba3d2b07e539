import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { SqliteFile } from '../../../../main/sources/foreign/sqlite-file.ts';
import { requestsCache } from '../../../../main/sources/formats/requests-cache/database.ts';
import { connect } from '../../../../main/store/sqlite/driver.ts';
import { scratchFile } from '../../../support/scratch.ts';

const SAMPLE = join(import.meta.dirname, '../../../fixtures/caches/requests-cache/http_cache.sqlite');
const BASE = { url: 'http://a.example/', status_code: 200, created_at: '2024-05-01T10:00:00.250000+00:00' };
const json = (fields) => JSON.stringify({ ...fields, ...BASE }, null, 2);

/** A file in the layout of 1.x. */
function cacheOf(...values) {
  const path = scratchFile();
  const db = connect(path);
  for (const table of ['responses', 'redirects'])
    db.exec(`CREATE TABLE ${table} (key TEXT PRIMARY KEY, value BLOB, expires INTEGER)`);
  const insert = db.prepare('INSERT INTO responses (key, value) VALUES (?, ?)');
  db.transaction(() => values.map((value, index) => insert.run(`k${index}`, value)))();
  const cache = requestsCache.open(path);
  onTestFinished(() => {
    cache.close();
    db.close();
  });
  return { db, cache, records: [...cache.records()] };
}

function sampleValues() {
  const db = new SqliteFile(SAMPLE).reading;
  onTestFinished(() => void db.close());
  return db.prepare('SELECT value FROM responses').pluck().all();
}

test('reads each way in which 1.x keeps a body', () => {
  const headers = { 'Content-Type': 'application/json' };
  const { cache, records } = cacheOf(
    json({ _content: 'Xk~0{Zv' }),
    json({ _decoded_content: 'né', headers: { 'Content-Type': 'text/plain; charset=latin1' } }),
    json({ _decoded_content: { id: 7, name: 'né' }, headers }).replace(': 7', ': 12345678901234567890'),
    JSON.stringify({ ...BASE, _decoded_content: [{ a: null }], headers }),
  );
  expect(records.map((record) => [record.bodyForm, String(cache.body(record))])).toEqual([
    ['decoded', 'hello'],
    ['utf-8', 'né'],
    ['utf-8', '{"id": 12345678901234567890, "name": "n\\u00e9"}'],
    ['utf-8', '[{"a": null}]'],
  ]);
  expect(records[0]).toMatchObject({ storedAt: Date.UTC(2024, 4, 1, 10, 0, 0, 250), toolExpiry: 'never' });
});

test('a body in base64 or in Base85 is read as what it is, or marked, and is never garbage', async () => {
  const digits = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
  const base85 = (bytes) => {
    const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
    let text = '';
    for (let at = 0; at < padded.length; at += 4)
      for (let place = 4; place >= 0; place--)
        text += digits[Math.floor(padded.readUInt32BE(at) / 85 ** place) % 85];
    return text.slice(0, text.length - (padded.length - bytes.length));
  };
  const body = fc
    .oneof(fc.uint8Array({ maxLength: 80 }), fc.string({ maxLength: 80 }))
    .map((each) => Buffer.from(each));
  const cases = await fc.sample(fc.tuple(body, fc.boolean(), fc.boolean()), { seed: 3, numRuns: 1000 });
  const { cache, records } = cacheOf(
    ...cases.map(([bytes, isNew, hasLength]) =>
      json({
        _content: isNew ? bytes.toString('base64') : base85(bytes),
        headers: hasLength ? { 'Content-Length': String(bytes.length) } : {},
      }),
    ),
  );
  for (const [index, record] of records.entries()) {
    if (record.problem) expect(record.problem).toContain('base64 or in Base85');
    else expect(cache.body(record)).toEqual(cases[index][0]);
  }
  expect(records.filter(({ problem }) => problem).length).toBeLessThan(100);
});

test('a file from before 0.8 is refused as that', () => {
  const path = scratchFile();
  connect(path).exec('CREATE TABLE responses (key, value); CREATE TABLE urls (key, value)').close();
  expect(() => requestsCache.recognises(path, 'file')).toThrow('before 0.8');
});

test('each redirect in a history leads to the next', () => {
  const history = ['1', '2'].map((path) => ({ url: BASE.url + path, status_code: 302 }));
  expect(cacheOf(json({ history })).records.slice(1)).toMatchObject([
    { url: `${BASE.url}1`, redirectsTo: `${BASE.url}2`, status: 302, isOnlyRedirect: true },
    { url: `${BASE.url}2`, redirectsTo: BASE.url },
  ]);
});

test('expire sets the value, with a zone, and the column', () => {
  const { db, cache, records } = cacheOf(json({ expires: '2030-01-01T00:00:00+00:00' }));
  cache.expire(records, 5000);
  const row = db.prepare('SELECT * FROM responses').get();
  expect([JSON.parse(row.value).expires, row.expires]).toEqual(['1970-01-01T00:00:05.000+00:00', 5]);
});

test('a signed pickle is read, and never rewritten', () => {
  const { cache, records } = cacheOf(Buffer.concat([sampleValues()[0], Buffer.from('.c2lnbmF0dXJl')]));
  expect(records[0].status).toBe(200);
  expect(() => cache.expire(records, 0)).toThrow(/signed/);
});

test('says why a row cannot be read', () => {
  const cyclic = Buffer.from('(Vurl\nVu\nV_decoded_content\n]p0\ng0\nad.');
  const { records } = cacheOf('_content: !!binary |\n', Buffer.from([5, 0, 0, 0, 0]), '{"url"', null, cyclic);
  expect(records.map(({ problem }) => problem)).toEqual(
    [/YAML/, /BSON/, /JSON is malformed/, /empty/, /repeats itself/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test('a mutated row is still one entry', async () => {
  const values = [...sampleValues(), Buffer.from(json({ _content: 'Xk~0{Zv' }))];
  const mutations = await fc.sample(fc.tuple(fc.constantFrom(...values), fc.nat(), fc.nat(8)), {
    seed: 1,
    numRuns: 600,
  });
  const mutated = mutations.map(([value, position, bit]) => {
    const copy = Buffer.from(value);
    copy[position % copy.length] ^= 1 << bit;
    return bit === 8 ? copy.subarray(0, position % copy.length) : copy;
  });
  expect(cacheOf(...mutated).records.filter((record) => !record.isOnlyRedirect)).toHaveLength(600);
});
