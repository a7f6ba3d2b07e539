import { expect } from '@playwright/test';
import { json, test } from './fixtures.ts';

test.beforeEach(async ({ ui, origin, store }) => {
  origin.routes['*'] = json({ price: 1 }, { ETag: '"v1"' });
  await store(['/apple', '/apricot', '/berry']);
  await expect(ui.rows).toHaveCount(3);
  await ui.row('/apple').click();
  await expect(ui.details).toContainText('/apple');
});

test('an expired entry keeps its validator, and revalidates with a 304', async ({ page, ui, origin }) => {
  await page.keyboard.press('e');
  await expect(ui.row('/apple')).toContainText('stale');
  await expect(ui.details).toContainText('Revalidates');

  await ui.button('Revalidate').click();
  await expect(ui.row('/apple')).toContainText('fresh for');
  expect(origin.requests.at(-1).headers['if-none-match']).toBe('"v1"');
});

test('an expiry can be set, and undone', async ({ page, ui }) => {
  await ui.button('Set expiry…').click();
  await ui.button('7 days').click();
  await ui.button('Set expiry').click();
  await expect(ui.row('/apple')).toContainText('7 days');
  await page.keyboard.press('ControlOrMeta+z');
  await expect(ui.row('/apple')).toContainText('1 h');
});

test('a re-fetch shows what changed', async ({ page, ui, origin }) => {
  origin.routes['*'] = json({ price: 2 }, { ETag: '"v2"' });
  await page.keyboard.press('r');
  await expect(ui.dialog.locator('[data-change=removed]').first()).toContainText('"price": 1');
  await expect(ui.dialog.locator('[data-change=added]').first()).toContainText('"price": 2');
});

test('a failed re-fetch keeps the entry', async ({ ui, origin }) => {
  origin.routes['*'] = { status: 503 };
  await ui.button('Re-fetch').click();
  await expect(ui.toast).toContainText('503');
  await expect(ui.row('/apple')).toContainText('200');
});

test('long work can be cancelled', async ({ ui, origin }) => {
  origin.routes['*'] = () => {};
  await ui.button('Re-fetch').click();
  await ui.button('Cancel').click();
  await expect(ui.toast).toContainText('Cancelled');
  await expect(ui.rows).toHaveCount(3);
});

test('a delete from the context menu is undone from its message', async ({ page, ui }) => {
  await ui.row('/berry').click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Delete' }).click();
  await expect(ui.rows).toHaveText([/apricot/, /apple/]);
  await ui.button('Undo').click();
  await expect(ui.rows).toHaveCount(3);
});

test('all matches of a filter are deleted, and nothing else', async ({ page, ui }) => {
  await ui.filter.fill('-berry');
  await expect(ui.rows).toHaveCount(2);
  await ui.button('Select all 2').click();
  await ui.button('Delete').click();
  await ui.button('Show all entries').click();
  await expect(ui.rows).toHaveText([/berry/]);
  await page.keyboard.press('ControlOrMeta+z');
  await expect(ui.rows).toHaveCount(3);
});

test('nuke names the count and size, and asks first', async ({ page, ui }) => {
  for (const answer of ['Cancel', 'Nuke cache']) {
    await expect(ui.rows).toHaveCount(3);
    await page.getByRole('button', { name: /^Cache:/ }).click();
    await page.getByRole('menuitem', { name: 'Nuke' }).click();
    await expect(ui.dialog).toContainText('3 entries (33 B)');
    await ui.button(answer).click();
  }
  await expect(ui.toast).toContainText('Deleted 3 entries');
  await expect(ui.button('Try the demo')).toBeVisible();
});
