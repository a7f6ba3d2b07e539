// A large cache is listed along its indexes, by several routes. Each must give what plain SQL gives.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { CRAWL_END_MS, fillCache } from '../../bench/large-cache.ts';

const ENTRIES = 52_000;
const PAGE_ROWS = 20;
const COLUMNS = {
  url: 'url',
  size: 'size',
  status: 'status',
  storedAt: 'stored_at',
  expiresAt: 'expires_at',
};

const home = mkdtempSync(join(tmpdir(), 'cachescope-test-'));
const cache = join(home, 'large.db');
let [inspector, db] = [];

beforeAll(() => {
  fillCache(cache, ENTRIES);
  inspector = new Inspector({ home, version: '1', now: () => CRAWL_END_MS });
  db = connect(cache, { readonly: true });
}, 60_000);

afterAll(async () => {
  await inspector.close();
  db.close();
  rmSync(home, { recursive: true });
});

function idsWhere(condition, order = 'id') {
  return db
    .prepare(`SELECT CAST(id AS TEXT) FROM entries WHERE ${condition} ORDER BY ${order}`)
    .pluck()
    .all();
}

test.each([
  ['status:200', 'status = 200'],
  ['status:410', 'status = 410'],
  ['host:www.site-700.example', "host = 'www.site-700.example'"],
  ['is:fresh', `expires_at > ${CRAWL_END_MS}`],
  ['is:redirect', 'status = 301'],
  ['size:>200', 'size > 200'],
  ['hits:>40', 'hits > 40'],
  ['age:<2d', `stored_at > ${CRAWL_END_MS} - 2 * 86400000`],
  ['expires:>30d', `expires_at > ${CRAWL_END_MS} + 30 * 86400000`],
  ['/reviews/1', "url LIKE '%/reviews/1%'"],
  ['/reviews/1 status:200', "url LIKE '%/reviews/1%' AND status = 200"],
  ['path:/search/*', "url LIKE '%/search/%'"],
])('%s gives the right page at the start, in the middle and at the end', async (filter, condition) => {
  for (const [index, [by, column]] of Object.entries(COLUMNS).entries()) {
    const descending = index % 2 === 1;
    const direction = descending ? 'DESC' : 'ASC';
    const ids = idsWhere(condition, `${column} ${direction}, entries.id ${direction}`);
    expect(ids.length).toBeGreaterThan(PAGE_ROWS);
    for (const offset of [0, ids.length >> 1, ids.length - 5]) {
      const query = { cache, filter, sort: { by, descending }, offset, limit: PAGE_ROWS };
      const { rows, total } = await inspector.call('list', query, { onProgress() {} });
      expect([total, rows.map(({ id }) => id)], `by ${by} from ${offset}`).toEqual([
        ids.length,
        ids.slice(offset, offset + PAGE_ROWS),
      ]);
    }
  }
});

test('the treemap counts every entry, though it judges freshness by a sample', async () => {
  const { branches, rest } = await inspector.call('branches', { cache, within: null });
  expect(branches.reduce((sum, { count }) => sum + count, rest.count)).toBe(ENTRIES);
  const ofShop = idsWhere("host = 'shop.example.com'").length;
  const fresh = idsWhere(`host = 'shop.example.com' AND expires_at > ${CRAWL_END_MS}`).length;
  expect(branches[0]).toMatchObject({ label: 'shop.example.com', count: ofShop });
  expect(branches[0].freshShare).toBeCloseTo(fresh / ofShop, 1);

  const small = await inspector.call('branches', { cache, within: 'api.example.org/' });
  expect(small.branches.map(({ label }) => label).sort()).toEqual([
    'articles/',
    'products/',
    'reviews/',
    'search/',
  ]);
});
