import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { Http } from '../../main/settings/http.ts';
import { examine } from '../../main/store/sqlite/doctor/examine.ts';
import { salvage } from '../../main/store/sqlite/doctor/salvage.ts';
import { runCli, runCliJson } from '../support/cli.ts';
import { testClient } from '../support/client.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { filledCache, pageAt, run, setAsideIn, sql } from './support.ts';

const PAGE_BYTES = 4096;

function overwrite(path, position, length) {
  fs.writeFileSync(path, fs.readFileSync(path).fill('x', position, position + length));
}

function overwriteRootOf(path, name) {
  const page = sql(path, `SELECT rootpage FROM sqlite_schema WHERE name = '${name}'`);
  overwrite(path, (page - 1) * PAGE_BYTES, PAGE_BYTES);
}

const cutOff = (path, bytes) => fs.truncateSync(path, fs.statSync(path).size - bytes);

describe.each([
  ['cut short mid-page (C21 a)', (path) => cutOff(path, 10.5 * PAGE_BYTES), 50],
  ['cut short within its last page', (path) => cutOff(path, 100), 70],
  ['with its header overwritten (C21 b)', (path) => overwrite(path, 0, 100), 80],
  ['with its first page overwritten', (path) => overwrite(path, 0, PAGE_BYTES), 80],
  ['with an index overwritten', (path) => overwriteRootOf(path, 'entries_by_key'), 80],
])('a cache %s', (_, damage, leastSalvaged) => {
  test('is set aside with one warning, and what is readable in it can be salvaged', async () => {
    const { cache, origin, home } = await filledCache(80);
    damage(cache);
    const damaged = fs.readFileSync(cache);
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const http = testClient({ cache });
    const first = await http.request(origin.url('/79'));
    const second = await http.request(origin.url('/79'));
    const warnings = warn.mock.calls.map(([message]) => message);
    warn.mockRestore();
    const [aside] = setAsideIn(home);
    expect([first.text(), first.cache, second.cache]).toEqual([pageAt('/79'), 'miss', 'hit']);
    expect(warnings).toEqual([expect.stringContaining(aside)]);

    expect((await examine(aside)).isHealthy).toBe(false);
    const rescued = scratchFile();
    const count = await salvage(aside, rescued);
    expect(count).toBeGreaterThanOrEqual(leastSalvaged);
    expect(await examine(rescued)).toMatchObject({ isHealthy: true, sound: count });
    expect(fs.readFileSync(aside).equals(damaged)).toBe(true);

    const reader = testClient({ cache: rescued });
    let hits = 0;
    for (let page = 0; page < 80; page++) {
      const response = await reader.request(origin.url(`/${page}`));
      expect(response.text()).toBe(pageAt(`/${page}`));
      if (response.fromCache) hits++;
    }
    expect(hits).toBe(count);
  });
});

test.each([
  ['its header', (path) => overwrite(path, 0, 100)],
  ['a table', (path) => overwriteRootOf(path, 'entries')],
])('with %s overwritten, ls points to the doctor, and nuke works', async (_, damage) => {
  const { cache: original, home } = await filledCache();
  const cache = join(home, 'scraper.db');
  fs.renameSync(original, cache);
  damage(cache);
  const listed = await runCli(['ls', '--cache', cache], { home });
  expect([listed.code, listed.stderr]).toEqual([1, expect.stringContaining('cachescope doctor')]);
  expect((await runCli(['nuke', '--cache', cache], { home })).code).not.toBe(0);
  expect(setAsideIn(home)).toEqual([]);
  const { setAside } = await runCliJson(['nuke', '--yes', '--cache', cache], { home });
  expect(setAsideIn(home)).toEqual([setAside]);
  expect(await examine(cache)).toMatchObject({ isHealthy: true, sound: 0 });
});

test('garbage in one row costs only that entry, and the doctor counts each kind (C21 c)', async () => {
  const { cache, origin, home } = await filledCache(5);
  sql(cache, "UPDATE responses SET head = 'garbage' WHERE id = 1");
  sql(cache, 'UPDATE responses SET body = substr(body, 1, 10) WHERE id = 2');
  sql(cache, "INSERT INTO chunks VALUES (99, 0, x'00')");
  const checked = await runCli(['doctor'], { home });
  expect([checked.code, checked.stderr]).toEqual([1, expect.stringContaining('--salvage')]);
  expect(await runCliJson(['doctor', '--salvage', '--to', 'new.db'], { home })).toMatchObject({
    integrity: [],
    sound: 3,
    unreadableHeads: 1,
    brokenBodies: 1,
    orphans: 1,
    salvaged: { count: 3 },
  });
  await expect(salvage(cache, join(home, 'new.db'))).rejects.toThrow('is there already');

  const http = testClient({ cache });
  const responses = await Promise.all(['/0', '/1', '/2'].map((path) => http.request(origin.url(path))));
  expect(responses.map((response) => response.text())).toEqual(['/0', '/1', '/2'].map(pageAt));
  expect(responses.map((response) => response.cache)).toEqual(['miss', 'miss', 'hit']);
  expect(await runCliJson(['nuke', '--yes'], { home })).toMatchObject({ count: 5 });
  expect(setAsideIn(home)).toEqual([]);
});

test.each([
  ['as they open it', (path) => overwrite(path, 0, 100)],
  ['in use', (path) => overwriteRootOf(path, 'entries_by_key')],
])('four processes that find damage %s set one file aside, and share the new one', async (_, damage) => {
  const { cache, origin, home } = await filledCache();
  damage(cache);
  const startAtMs = Date.now() + 2500;
  const paths = ['/a', '/b', '/c', '/d'];
  const results = await Promise.all(
    paths.map((path) => run('client', { options: { cache }, urls: [origin.url(path)], startAtMs })),
  );
  expect(results.map(({ outcomes }) => outcomes[0].text)).toEqual(paths.map(pageAt));
  expect(results.flatMap(({ warnings }) => warnings)).toHaveLength(1);
  expect(setAsideIn(home)).toHaveLength(1);
  expect(await examine(cache)).toMatchObject({ isHealthy: true, sound: 4 });
});

test('someone’s own file is never moved, even if it holds a cache or its schema', async () => {
  const { cache } = await filledCache(1);
  const schema = fs.readFileSync(join(import.meta.dirname, '../../main/store/sqlite/schema.ts'));
  const archive = Buffer.concat([Buffer.alloc(512, 'tar'), fs.readFileSync(cache)]);
  for (const content of [schema, archive]) {
    const home = scratchFolder();
    const path = join(home, 'mine.db');
    fs.writeFileSync(path, content);
    expect(() => new Http({ cache: path })).toThrow(expect.objectContaining({ code: 'NOT_A_CACHE' }));
    expect((await runCli(['nuke', '--yes', '--cache', path], { home })).code).toBe(1);
    expect([fs.readFileSync(path).equals(content), setAsideIn(home)]).toEqual([true, []]);
  }
});

test('the default cache is ours, whatever is in it', async () => {
  const { cache, origin, home } = await filledCache(0);
  fs.writeFileSync(cache, 'nothing but garbage');
  const { stdout, stderr } = await runCli(['fetch', origin.url('/0')], { home });
  expect([stdout, stderr]).toEqual([pageAt('/0'), expect.stringContaining('was damaged')]);
  expect(fs.readFileSync(setAsideIn(home)[0], 'utf8')).toBe('nothing but garbage');
});
