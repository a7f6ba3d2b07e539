import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { fillCache } from '../../bench/large-cache.ts';
import { startBrowserHost } from '../../support/browser-host.ts';
import { windowOf } from './fixtures.ts';

test('a body search shows its matches as it goes, and can be stopped and continued', async ({
  page,
}, info) => {
  test.slow();
  const cache = join(info.outputPath(), 'cache.db');
  fillCache(cache, 40_000);
  const host = await startBrowserHost({ args: ['open', '--browser', '--cache', cache] });
  try {
    const ui = windowOf(page);
    await page.goto(host.url);
    await ui.filter.fill('body:"sold out"');
    await expect(page.getByText(/^[1-9][\d,]* found$/)).toBeVisible();
    await ui.button('Stop the search').click();

    await expect(page.getByRole('button', { name: 'Select all' })).toBeDisabled();
    await ui.row('page=40000').click();
    await expect(ui.details).toContainText('page=40000');
    await expect(ui.button('Continue the search')).toBeVisible();
    await ui.button('Continue the search').click();
    await expect(page.getByText('400 of 40,000', { exact: true })).toBeVisible({ timeout: 90_000 });
    await expect(ui.grid).toHaveAttribute('aria-rowcount', '401');
    await expect(page.getByRole('button', { name: 'Select all' })).toBeEnabled();
  } finally {
    await host.stop();
  }
});
