import { expect } from '@playwright/test';
import { expectAccessible, json, test } from './fixtures.ts';

test('every view of the demo passes axe, light and dark', async ({ page, ui }) => {
  test.slow();
  async function check(name: string) {
    await expect(page.getByText('Loading…').filter({ visible: true })).toHaveCount(0);
    await expectAccessible(page, name);
  }

  await expect(ui.button('Try the demo')).toBeVisible();
  await check('first start');
  await ui.button('Try the demo').click();
  await ui.row('json').first().click();
  for (const tab of ['Why', 'Headers', 'Body', 'Variants']) {
    await ui.showTab(tab);
    await check(tab);
  }
  for (const view of ['Redirects', 'Request', 'Traffic', 'Proxy', 'Overview', 'Settings']) {
    await ui.showView(view);
    await check(view);
  }
  await ui.button('Commands').click();
  await check('palette');
  await page.keyboard.press('Escape');
  await page.keyboard.press('?');
  await expect(ui.dialog).toContainText('Re-fetch');
  await check('shortcuts');
});

test('the palette reaches commands, views, hosts, settings and caches by keyboard', async ({
  page,
  ui,
  origin,
  store,
}) => {
  async function run(text: string) {
    await page.keyboard.press('ControlOrMeta+k');
    await expect(page.getByRole('combobox', { name: 'Find a command' })).toBeFocused();
    await page.keyboard.type(text);
    await page.keyboard.press('Enter');
  }
  origin.routes['*'] = json({});
  await store(['/apple', '/berry']);
  await expect(ui.rows).toHaveCount(2);

  await page.keyboard.press('j');
  await expect(ui.details).toContainText('/berry');
  await run('expire');
  await expect(ui.row('/berry')).toContainText('stale');
  await expect(ui.grid).toBeFocused();

  await run('filter entries');
  await expect(ui.filter).toBeFocused();
  await run('undo');
  await expect(ui.row('/berry')).toContainText('fresh for');
  await run('apple');
  await expect(ui.rows).toHaveText([/apple/]);

  await run('timeout');
  await expect(page.getByRole('textbox', { name: 'Timeout' })).toBeFocused();
  await run('hosts 127');
  await expect(ui.filter).toHaveValue(/^host:127/);
  await run('overview');
  await expect(page.getByRole('heading', { name: 'Overview' })).toBeVisible();
  await run('open a cache');
  await expect(page.getByLabel('Path or Redis URL')).toBeFocused();
});
