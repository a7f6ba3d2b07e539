import AxeBuilder from '@axe-core/playwright';
import { expect } from '@playwright/test';
import { test } from './fixtures.ts';

for (const colorScheme of ['light', 'dark'] as const) {
  test(`every view of the demo passes axe in ${colorScheme}`, async ({ page, ui }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    async function check(name: string) {
      await expect(page.getByText('Loading…').filter({ visible: true })).toHaveCount(0);
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
      const found = violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
      expect.soft(found, name).toEqual([]);
    }

    await expect(ui.button('Try the demo')).toBeVisible();
    await check('first start');
    await ui.button('Try the demo').click();
    await ui.row('json').first().click();
    for (const tab of ['Why', 'Headers', 'Body', 'Variants']) {
      await ui.showTab(tab);
      await check(tab);
    }
    for (const view of ['Redirects', 'Request', 'Overview']) {
      await ui.showView(view);
      await check(view);
    }
    await page.keyboard.press('?');
    await expect(ui.dialog).toContainText('Re-fetch');
    await check('shortcuts');
  });
}
