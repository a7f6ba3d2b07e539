import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { readAll } from '../../../main/client/body.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { examine } from '../../../main/store/sqlite/doctor/examine.ts';
import { MIGRATIONS } from '../../../main/store/sqlite/schema.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { SAMPLES } from '../../../tools/formats/samples.ts';
import { scratchFile } from '../../support/scratch.ts';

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
    expect((await readAll(store.readBody(entry))).equals(body)).toBe(true);
  }
});
