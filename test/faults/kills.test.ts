import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { examine } from '../../main/store/sqlite/doctor/examine.ts';
import { connect } from '../../main/store/sqlite/driver.ts';
import { SqliteStore } from '../../main/store/sqlite/store.ts';
import { firstHeader } from '../../shared/headers.ts';
import { scratchFile } from '../support/scratch.ts';
import { bodyOf, put, urlOf } from './programs/entries.ts';
import { sql, start } from './support.ts';

const KILLS = Number(process.env.FAULT_KILLS ?? 15);
const ROUNDS = Math.ceil(KILLS / 3);
const ROUNDS_PER_FILE = 5;

/** Gives the entries that the victim had committed. */
async function killDuring(work, path, round) {
  const victim = start('victim', work, path, round);
  let [said, complaint] = ['', ''];
  victim.stdout.on('data', (data) => (said += data));
  victim.stderr.on('data', (data) => (complaint += data));
  const closed = once(victim, 'close');
  await Promise.race([once(victim.stdout, 'data'), closed]);
  await setTimeout(5 + ((round * 37) % 90));
  victim.kill('SIGKILL');
  expect((await closed)[1], complaint).toBe('SIGKILL');
  return said.split('\n').slice(1, -1);
}

async function checkEntries(path, committed) {
  const store = new SqliteStore(path).file;
  try {
    expect(committed.filter((name) => store.lookup(urlOf(name)).length !== 1)).toEqual([]);
    for (const id of JSON.parse(sql(path, 'SELECT json_group_array(id) FROM entries'))) {
      const entry = store.entry(String(id));
      const body = await store.readBody(entry);
      const bytes = Buffer.isBuffer(body) ? body : await buffer(body);
      expect(bytes.equals(bodyOf(firstHeader(entry.headers, 'etag'))), entry.url).toBe(true);
    }
  } finally {
    store.close();
  }
}

function seeded() {
  const path = scratchFile();
  const committed = Array.from({ length: 50 }, (_, serial) => `kept/seed-${serial}`);
  const store = new SqliteStore(path).file;
  for (const name of committed) put(store, name);
  store.close();
  return { path, committed };
}

test('a migration that is killed halfway leaves a file that migrates whole', {
  timeout: 120_000,
}, async () => {
  const original = scratchFile();
  writeFileSync(
    original,
    gunzipSync(readFileSync(join(import.meta.dirname, '../fixtures/formats/1-used.db.gz'))),
  );
  // Enough further entries for the kills to fall into the migration.
  const db = connect(original);
  db.exec(`
    CREATE TEMP TABLE copies AS WITH RECURSIVE n(id) AS (SELECT 100 UNION ALL SELECT id + 1 FROM n WHERE id < 20099) SELECT id FROM n;
    INSERT INTO responses (id, head) SELECT copies.id, head FROM copies, responses WHERE responses.id = 1;
    INSERT INTO chunks SELECT id, position, data FROM copies, chunks WHERE response_id = 1;
    INSERT INTO entries (key, variant, response_id, url, host, method, status, media_type, size, stored_at, expires_at, used_at)
      SELECT key || copies.id, variant, copies.id, url, host, method, status, media_type, size, stored_at, expires_at, used_at
      FROM copies, entries WHERE entries.id = 1`);
  const count = db.prepare('SELECT count(*) FROM entries').pluck().get();
  db.close();
  const versions = [];
  for (let round = 1; round <= 4; round++) {
    const path = scratchFile();
    copyFileSync(original, path);
    await killDuring('migration', path, round);
    versions.push(sql(path, 'PRAGMA user_version'));
    expect(await examine(path)).toMatchObject({ isHealthy: true, sound: count, orphans: 0 });
  }
  expect(versions).toContain(1);
});

test.each(['writes', 'deletes', 'mixed'])(
  `${ROUNDS} kills during %s lose no committed entry, and tear no body`,
  { timeout: ROUNDS * 10_000 },
  async (work) => {
    let { path, committed } = seeded();
    for (let round = 1; round <= ROUNDS; round++) {
      committed.push(...(await killDuring(work, path, round)));
      expect(sql(path, 'PRAGMA integrity_check')).toBe('ok');
      expect(await examine(path)).toMatchObject({ isHealthy: true, orphans: 0 });
      await checkEntries(path, committed);
      expect(sql(path, 'SELECT sum(count) FROM tallies')).toBe(sql(path, 'SELECT count(*) FROM entries'));
      if (round % ROUNDS_PER_FILE === 0) ({ path, committed } = seeded());
    }
  },
);
