import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../../main/client/body.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { examine } from '../../../main/store/sqlite/doctor/examine.ts';
import { MIGRATIONS } from '../../../main/store/sqlite/schema.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { HttpMock } from '../../../main/testing/doubles.ts';
import { readComputed } from '../../../main/www/computed-entries.ts';
import { SAMPLES } from '../../../tools/formats/samples.ts';
import { manualClock } from '../../support/clock.ts';
import { scratchFile } from '../../support/scratch.ts';
import { bodyFor, USES } from './used-format-1.ts';

const USER_VERSION_OFFSET = 60;
const VERSIONS = MIGRATIONS.map((_, index) => index + 1);

function schemaOf(path) {
  const db = openDatabase(path, { create: true });
  const rows = db.prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name').pluck().all();
  db.close();
  return rows.map((sql) => sql.replace(/--.*/g, '').replace(/\s+/g, ' '));
}

test.each(VERSIONS)('a cache of format %i opens whole', async (version) => {
  const bytes = gunzipSync(
    readFileSync(join(import.meta.dirname, `../../fixtures/formats/${version}.db.gz`)),
  );
  expect(bytes.readUInt32BE(USER_VERSION_OFFSET)).toBe(version);
  const path = scratchFile();
  writeFileSync(path, bytes);

  expect(
    schemaOf(path),
    'A released migration never changes. For one that is not released, run "npm run snapshot:format"',
  ).toEqual(schemaOf(scratchFile()));
  expect(await examine(path)).toMatchObject({ isHealthy: true, sound: SAMPLES.length, orphans: 0 });
  const store = new SqliteStore(path).file;
  onTestFinished(() => store.close());
  for (const [sample, body] of SAMPLES) {
    const entry = store.lookup(sample.key).find(({ variant }) => variant === sample.variant);
    expect(entry).toMatchObject(sample);
    expect((await readAll(await store.readBody(entry))).equals(body)).toBe(true);
  }
});

test('a cache that the first release has used answers the same requests, and keeps its pins and hits', async () => {
  const cache = scratchFile();
  writeFileSync(
    cache,
    gunzipSync(readFileSync(join(import.meta.dirname, '../../fixtures/formats/1-used.db.gz'))),
  );
  const { now } = manualClock();
  const http = new HttpMock('from the network', { cache, now });
  onTestFinished(() => http.close());
  const get = async (path, options) => (await http.request(`http://a.example${path}`, options)).text();
  for (const [name, [path, options]] of Object.entries(USES))
    expect([name, (await get(path, options)) === bodyFor(name)]).toEqual([name, true]);
  expect(http.requests).toEqual([]);
  expect(await get('/rapid', { headers: { 'X-RapidAPI-Key': 'B' } })).toBe('from the network');
  expect(await get('/goog', { aggressive: true })).toBe('from the network');

  const store = new SqliteStore(cache);
  onTestFinished(() => store.close());
  const [pinned] = store.lookup('http://a.example/pinned');
  expect(store.file.useOf(pinned.id)).toMatchObject({ pinned: 1, hits: expect.toBeOneOf([1, 2]) });
  expect(String((await readComputed(store, 'computed://sums/1')).bytes)).toBe('42');
  expect(store.file.sql.value('SELECT count(*) FROM responses WHERE checksums IS NULL')).toBe(0);
  expect(await examine(cache)).toMatchObject({ isHealthy: true, orphans: 0 });
});
