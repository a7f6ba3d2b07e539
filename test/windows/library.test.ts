import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { Http } from '../../dist/library.js';
import { newHome, pagesOrigin } from './support.ts';

const origin = await pagesOrigin();

test('a client sees what another process deletes', async (t) => {
  const { home, json } = newHome();
  const http = new Http({ cache: join(home, 'cache.db') });
  t.after(() => http.close());
  const status = async () => (await http.request(origin.url('/a'))).cache;
  assert.deepEqual([await status(), await status()], ['miss', 'hit']);
  await json('rm', 'host:127.0.0.1');
  assert.deepEqual([await status(), await status()], ['miss', 'hit']);
  await json('nuke', '--yes');
  assert.equal(await status(), 'miss');
});

const DAMAGES = {
  'an index': (db) =>
    db.prepare("SELECT (rootpage - 1) * 4096 FROM sqlite_schema WHERE name = 'entries_by_key'").pluck().get(),
  'its header': () => 0,
};

for (const [part, placeIn] of Object.entries(DAMAGES)) {
  test(`with ${part} damaged while another program holds the file, a client warns once, and caches when it is let go`, async (t) => {
    const { home, json } = newHome();
    const cache = join(home, 'cache.db');
    await json('fetch', origin.url('/a'));
    const holder = new Database(cache, { readonly: true });
    const at = placeIn(holder);
    fs.writeFileSync(cache, fs.readFileSync(cache).fill('x', at, at + 4096), { flag: 'r+' });

    const warn = t.mock.method(process, 'emitWarning', () => {});
    const codes = () => warn.mock.calls.map((call) => call.arguments[1].code);
    const http = new Http({ cache });
    t.after(() => http.close());
    for (let nth = 0; nth < 3; nth++) assert.equal((await http.request(origin.url('/a'))).text(), 'page /a');
    assert.deepEqual(codes(), ['CACHE_DAMAGED']);

    holder.close();
    while (!(await http.request(origin.url('/a'))).fromCache)
      await delay(200, undefined, { signal: t.signal });
    assert.deepEqual(codes(), ['CACHE_DAMAGED', 'CACHE_SET_ASIDE']);
  });
}
