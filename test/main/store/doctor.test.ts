import fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultCachePath } from '../../../main/home.ts';
import { openStore } from '../../../main/store/open.ts';
import { openDatabase } from '../../../main/store/sqlite/database.ts';
import { examine, isDamagedCache } from '../../../main/store/sqlite/doctor/examine.ts';
import { salvage } from '../../../main/store/sqlite/doctor/salvage.ts';
import { datedName, setAside } from '../../../main/store/sqlite/doctor/set-aside.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { identityOf } from '../../../main/store/sqlite/side-files.ts';
import { SqliteStore } from '../../../main/store/sqlite/store.ts';
import { responseWith } from '../../support/messages.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';
import { storeOn } from './contract.ts';

const PAGE_BYTES = 4096;

/** A closed cache with one entry, under the key `k`. */
function oneEntry(size = 4) {
  const path = scratchFile();
  const store = new SqliteStore(path).file;
  const writer = store.write({ ...responseWith({}), key: 'k', variant: '' });
  writer.append(Buffer.alloc(size, 'body'));
  writer.commit();
  store.close();
  return path;
}

function withRuined(table, size) {
  const path = oneEntry(size);
  const db = connect(path);
  const page = db.prepare('SELECT rootpage FROM sqlite_schema WHERE name = ?').pluck().get(table);
  db.close();
  fs.writeFileSync(path, fs.readFileSync(path).fill(0xff, (page - 1) * PAGE_BYTES, page * PAGE_BYTES));
  return path;
}

function muteWarnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn;
}

test('a cache is called damaged only if the failure and the file agree', () => {
  const ruined = withRuined('chunks');
  expect(isDamagedCache(ruined, true)).toBe(true);
  expect(isDamagedCache(ruined, false)).toBe(false);
  expect(isDamagedCache(oneEntry(), true)).toBe(false);
  expect(isDamagedCache(scratchFile(), true)).toBe(false);
});

test('an unreadable body is a miss, and a new cache takes over', async () => {
  const warn = muteWarnings();
  const { read, lookup } = storeOn(withRuined('chunks', 100_000), 'k');
  const [entry] = await lookup();
  expect([await read(entry), await lookup()]).toEqual([undefined, []]);
  expect(warn).toHaveBeenCalledOnce();
});

test('a throttle that finds its count damaged counts in a new cache', () => {
  muteWarnings();
  const { throttleLog } = storeOn(withRuined('pauses')).store;
  throttleLog.pause('a.example', 5);
  expect(throttleLog.pausedUntil('a.example')).toBe(5);
});

test('the doctor steps over a ruined page of entries', async () => {
  expect(await examine(withRuined('entries'))).toMatchObject({ isHealthy: false, sound: 0 });
});

test('of a file with only its header left, nothing is salvaged', async () => {
  const [path, to] = [oneEntry(), scratchFile()];
  fs.truncateSync(path, 100);
  expect(await examine(path)).toMatchObject({ isHealthy: false, sound: 0 });
  await expect(salvage(path, to)).rejects.toThrow();
  expect(fs.existsSync(to)).toBe(false);
});

test('a salvage overwrites nothing, and leaves nothing when it is cancelled', async () => {
  const [path, to] = [oneEntry(), scratchFile()];
  await expect(salvage(path, path)).rejects.toThrow('is there already');
  await expect(salvage(scratchFile(), to)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(salvage(path, to, AbortSignal.abort())).rejects.toThrow('aborted');
  expect(fs.existsSync(to)).toBe(false);
  expect(await salvage(path, to)).toBe(1);
});

test('a file is set aside once, despite the claim of a process that died', () => {
  const path = oneEntry();
  const identity = identityOf(path);
  fs.mkdirSync(`${path}-setting-aside`);
  fs.utimesSync(`${path}-setting-aside`, 0, 0);
  expect(identityOf(setAside(path, identity))).toBe(identity);
  expect(setAside(path, identity)).toBeUndefined();
  expect(() => setAside(`${scratchFile()}/missing.db`, identity)).toThrow('cannot be set aside');
});

test('two files that are set aside in one second get two names', () => {
  vi.setSystemTime(0);
  onTestFinished(() => void vi.useRealTimers());
  const path = scratchFile();
  fs.writeFileSync(datedName(path, 'damaged'), '');
  expect(datedName(path, 'damaged')).toMatch(/cache\.damaged-19700101-000000-2\.db$/);
});

test('an empty file is no cache to read, and a path through a file is none to write', () => {
  const path = scratchFile();
  fs.writeFileSync(path, '');
  expect(() => openDatabase(path, { create: false })).toThrow('it is empty');
  expect(() => openStore(`${path}/cache.db`)).toThrow('cannot be opened');
});

test('a damaged file that cannot be moved warns once, and caching starts again when it has gone', () => {
  const warn = muteWarnings();
  // The dated name would be longer than a file system allows.
  const path = join(scratchFolder(), 'x'.repeat(235));
  fs.writeFileSync(path, fs.readFileSync(oneEntry()).fill(0xff, 0, 16));
  const [store, closed] = [storeOn(path).store, storeOn(path).store];
  expect(warn).toHaveBeenCalledTimes(2);

  expect(() => store.lookup('k')).toThrow('cannot be set aside');
  expect(() => store.readBody({})).toThrow('cannot be set aside');
  expect(store.inMemory()).toBeUndefined();
  expect(warn).toHaveBeenCalledTimes(2);

  closed.close();
  fs.rmSync(path);
  expect(() => closed.lookup('k')).toThrow('cannot be set aside');
  expect(fs.existsSync(path)).toBe(false);
  expect(store.lookup('k')).toEqual([]);
});

test('of an entry whose body is lost, the version before is salvaged, as stale', async () => {
  const [path, to] = [scratchFile(), scratchFile()];
  const { store, put } = storeOn(path, 'k');
  await put('first');
  const { bodyId } = await put('second');
  store.file.sql.run("UPDATE responses SET body = x'00' WHERE id = ?", bodyId);
  store.close();

  expect(await salvage(path, to)).toBe(1);
  const { read, lookup } = storeOn(to, 'k');
  const [entry] = await lookup();
  expect([String(await read(entry)), entry.expiryOverrideMs]).toEqual(['first', entry.responseTimeMs]);
});

test('a file in the place of the default cache counts as one, whatever is left of it', async () => {
  vi.stubEnv('CACHESCOPE_HOME', scratchFolder());
  fs.writeFileSync(defaultCachePath(), Buffer.alloc(2 * PAGE_BYTES, 0xff));
  expect(await examine(defaultCachePath())).toMatchObject({ isHealthy: false, sound: 0 });
});
