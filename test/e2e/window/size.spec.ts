import { expect } from '@playwright/test';
import { FRESH, test } from './fixtures.ts';

test('a pin outlasts eviction and pruning, and the Overview tells what happened', async ({
  page,
  ui,
  origin,
  store,
}) => {
  origin.routes['*'] = { headers: FRESH, body: 'x'.repeat(100_000) };
  await store(['/keep', '/old']);
  await ui.row('/keep').click();
  await ui.details.getByRole('button', { name: 'Pin', exact: true }).click();
  await expect(ui.details).toContainText('Pinned');

  const space = page.getByRole('region', { name: 'Space' });
  await ui.showView('Overview');
  await expect(space).toContainText('200 kB of a cap of 5.4 GB');
  await ui.button('Edit cap').click();
  await page.getByLabel('Size cap', { exact: true }).fill('350 kB');
  await page.keyboard.press('Enter');
  await ui.showView('Overview');
  await expect(space).toContainText('of a cap of 350 kB');

  origin.routes['/stale'] = {
    headers: { 'Cache-Control': 'max-age=0', ETag: '"1"' },
    body: 'x'.repeat(100_000),
  };
  await store(['/new', '/stale']);
  await expect(space).toContainText('Evicted1 entry (100 kB)');
  await expect(space).toContainText('86% full');

  await ui.button('Prune…').click();
  await expect(ui.dialog).toContainText('1 entry (100 kB)');
  await ui.button('Prune').click();
  await expect(ui.toast).toContainText('Deleted 1 entry');
  await ui.button('Compact…').click();
  await ui.button('Compact').click();
  await expect(ui.toast).toContainText('Freed');

  await ui.showView('Entries');
  await expect(ui.rows).toHaveCount(2);
  await ui.filter.fill('is:pinned');
  await expect(ui.rows).toHaveText([/\/keep/]);
});
