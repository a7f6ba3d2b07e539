import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { SqliteSource } from '../../../main/sources/sqlite.ts';
import { whereClause } from '../../../main/store/catalog/where.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { CRAWL_END_MS, fillCache } from '../../bench/large-cache.ts';
import { scratchFolder } from '../../support/scratch.ts';

const COLUMNS = {
  storedAt: 'stored_at',
  expiresAt: 'expires_at',
  url: 'url',
  status: 'status',
  contentType: 'media_type',
  size: 'size',
  hits: 'hits',
};
const TERMS = [
  ...[
    'host:shop.example.com',
    'host:www.site-700.example',
    'host:shop.example.com:443',
    'type:json',
    'size:>100',
  ],
  ...[
    'status:200',
    'status:404',
    'status:2xx,4xx',
    'is:fresh',
    'is:stale',
    'age:<1d',
    'reviews',
    'page=1',
    'example',
  ],
];
const NEWEST = { sort: { by: 'storedAt', descending: true }, offset: 0, limit: 50 };

/** Large enough for a search to take several slices. */
function openCrawl(count = 45_000) {
  const path = join(scratchFolder(), 'cache.db');
  fillCache(path, count);
  const time = { nowMs: CRAWL_END_MS };
  const source = new SqliteSource(path, { create: false, now: () => time.nowMs, maxDecodedBytes: 1000 });
  const db = connect(path);
  onTestFinished(async () => {
    db.close();
    await source.close();
  });
  const list = (filter, work = {}) => source.list({ ...NEWEST, filter: parseFilter(filter) }, work);
  return { source, db, time, list };
}

it('gives the pages that one plain query would, whichever way it takes', { timeout: 60_000 }, async () => {
  const { source, db } = openCrawl();
  const term = fc.tuple(fc.constantFrom('', '-'), fc.constantFrom(...TERMS)).map((parts) => parts.join(''));
  const sort = fc.record({ by: fc.constantFrom(...Object.keys(COLUMNS)), descending: fc.boolean() });
  const property = fc.asyncProperty(fc.array(term, { maxLength: 2 }), sort, async (terms, sort) => {
    const filter = parseFilter(terms.join(' '));
    const { sql, values } = whereClause(filter.rowTerms, CRAWL_END_MS);
    const direction = sort.descending ? 'DESC' : 'ASC';
    const expected = db
      .prepare(
        `SELECT id FROM entries NOT INDEXED WHERE ${sql} ORDER BY ${COLUMNS[sort.by]} ${direction}, id ${direction}`,
      )
      .pluck()
      .all(values);
    for (const share of [0, 0.999, 0.4, 0.7, 1]) {
      const offset = Math.floor(expected.length * share);
      const { rows, total } = await source.list({ filter, sort, offset, limit: 50 }, {});
      expect(total).toBe(expected.length);
      expect(rows.map(({ id }) => Number(id))).toEqual(expected.slice(offset, offset + 50));
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 30 });
});

it('notices entries that go stale, and those that another process deletes', async () => {
  const { db, time, list } = openCrawl(1000);
  expect((await list('is:fresh')).total).toBeGreaterThan(0);
  time.nowMs *= 2;
  expect((await list('is:fresh')).total).toBe(0);
  expect((await list('example')).total).toBe(1000);
  db.exec('DELETE FROM entries WHERE id <= 10');
  expect((await list('example')).total).toBe(990);
});

it('shows the first matches of a body search while it runs, and is whole after a cancelled one', async () => {
  const { list } = openCrawl(10_000);
  const controller = new AbortController();
  let early = [];
  const onProgress = ({ page }) => {
    if (page === undefined) return;
    early = page.rows;
    controller.abort();
  };
  await expect(list('body:"sold out"', { signal: controller.signal, onProgress })).rejects.toThrow();
  const { rows, total } = await list('body:"sold out"');
  expect(total).toBe(100);
  expect(early.length).toBeGreaterThan(0);
  expect(rows.slice(0, early.length)).toEqual(early);
});

it('cancels a regular expression that is slow on every URL', async () => {
  const { list } = openCrawl(1000);
  const controller = new AbortController();
  const reports = [];
  const onProgress = (report) => {
    reports.push(report);
    controller.abort();
  };
  await expect(list('/.*.*.*.*!/', { signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect(reports).toEqual([{ done: 0, total: 1000 }]);
});
