import { expect } from '@playwright/test';
import Database from 'better-sqlite3';
import { defaultCachePath } from '../../../main/home.ts';
import { json, test } from './fixtures.ts';

/** Enough that the rows together are taller than any element that Chromium lays out. */
const ROW_COUNT = 1_250_000;

/** Copies the one stored entry under numbered URLs, each older than the last. */
function multiply(location: string) {
  const database = new Database(location);
  database.exec(`
    WITH RECURSIVE numbers(n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${ROW_COUNT})
    INSERT INTO entries (key, variant, response_id, url, host, method, status, media_type, size, stored_at, expires_at, used_at)
    SELECT n, variant, response_id, '/row-' || n, host, method, status, media_type, size, stored_at - n, expires_at, used_at
    FROM numbers, (SELECT * FROM entries LIMIT 1)`);
  database.close();
}

test('over a million rows scroll to the end, and the wheel keeps its pace', async ({
  page,
  ui,
  origin,
  host,
  store,
}) => {
  test.slow();
  origin.routes['/first'] = json({});
  await store(['/first']);
  multiply(defaultCachePath(host.home));
  await expect(ui.grid).toHaveAttribute('aria-rowcount', String(ROW_COUNT + 1));

  await ui.grid.evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await expect(ui.row(`/row-${ROW_COUNT}`)).toBeInViewport({ ratio: 0.9 });

  const watched = ui.row(`/row-${ROW_COUNT - 10}`);
  const { y } = await watched.boundingBox();
  await ui.grid.hover();
  await page.mouse.wheel(0, -100);
  await expect.poll(async () => Math.round((await watched.boundingBox()).y - y)).toBe(100);

  await page.keyboard.press('Home');
  await expect(ui.row('/first')).toBeInViewport();
  expect(await ui.rows.count()).toBeLessThan(70);
});
