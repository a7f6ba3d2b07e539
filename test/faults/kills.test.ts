import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../main/store/sqlite/schema.ts';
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

/** Checks that each step was made wholly or not at all, and takes the file back to today's format. */
function checkMigration(path) {
  const steps = sql(path, 'PRAGMA user_version') - MIGRATIONS.length;
  expect(sql(path, 'SELECT hits FROM usage')).toBe(steps);
  expect(sql(path, `SELECT count(*) FROM entries WHERE hits <> ${steps}`)).toBe(0);
  for (const table of ['usage', 'entries']) sql(path, `UPDATE ${table} SET hits = 0`);
  sql(path, `PRAGMA user_version = ${MIGRATIONS.length}`);
}

async function checkEntries(path, committed) {
  const store = new SqliteStore(path).file;
  try {
    expect(committed.filter((name) => store.lookup(urlOf(name)).length !== 1)).toEqual([]);
    for (const id of JSON.parse(sql(path, 'SELECT json_group_array(id) FROM entries'))) {
      const entry = store.entry(String(id));
      const body = store.readBody(entry);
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

test.each(['writes', 'deletes', 'migration'])(
  `${ROUNDS} kills during %s lose no committed entry, and tear no body`,
  { timeout: ROUNDS * 10_000 },
  async (work) => {
    let { path, committed } = seeded();
    for (let round = 1; round <= ROUNDS; round++) {
      committed.push(...(await killDuring(work, path, round)));
      expect(sql(path, 'PRAGMA integrity_check')).toBe('ok');
      if (work === 'migration') checkMigration(path);
      await checkEntries(path, committed);
      expect(sql(path, 'SELECT sum(count) FROM tallies')).toBe(sql(path, 'SELECT count(*) FROM entries'));
      if (round % ROUNDS_PER_FILE === 0) ({ path, committed } = seeded());
    }
  },
);
