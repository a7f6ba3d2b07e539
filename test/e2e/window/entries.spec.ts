import { expect } from '@playwright/test';
import { runCli } from '../../support/cli.ts';
import { json, test } from './fixtures.ts';

test('the first start fetches a URL, lists it and explains it', async ({ page, ui, origin }) => {
  origin.routes['/items'] = json([1], { Age: '600' });
  await page.getByLabel('URL to fetch').fill(origin.url('/items'));
  await ui.button('Fetch').click();

  await expect(ui.rows).toHaveText([/fresh for 50 min.*200.*\/items.*json/]);
  await expect(ui.details.getByRole('heading', { name: /^Fresh/ })).toBeVisible();
  await expect(ui.details).toContainText('max-age=3600');
  await expect(ui.details.getByRole('table')).toContainText('3,600 s');
  expect(page.url()).not.toContain('token');
  expect(origin.requests).toHaveLength(1);
});

test('the first start says why a response was not stored', async ({ page, ui, origin }) => {
  origin.routes['/'] = { headers: { 'Cache-Control': 'no-store' } };
  await page.getByLabel('URL to fetch').fill(origin.url());
  await ui.button('Fetch').click();
  await expect(page.getByText('the response says no-store')).toBeVisible();
});

test('what another process writes appears, and the selection stays', async ({ ui, origin, host, store }) => {
  origin.routes['*'] = json({});
  await store(['/first']);
  await ui.row('/first').click();
  await runCli(['fetch', origin.url('/second')], { home: host.home });

  await expect(ui.rows).toHaveText([/\/second/, /\/first/]);
  await expect(ui.row('/first')).toHaveAttribute('aria-selected', 'true');
});

test('the filter suggests, narrows, and points at a mistake without widening', async ({
  page,
  ui,
  origin,
  store,
}) => {
  origin.routes['/a'] = json({});
  origin.routes['/b'] = { ...json({}), status: 404 };
  await store(['/a', '/b']);
  await expect(ui.rows).toHaveCount(2);

  await page.keyboard.type('/sta');
  await page
    .getByRole('option', { name: /^status:/ })
    .first()
    .click();
  await page.keyboard.type('404');
  await expect(ui.filter).toHaveValue('status:404');
  await expect(ui.rows).toHaveText([/\/b/]);

  await ui.filter.fill('status:404 size:huge');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert').locator('mark')).toContainText('huge');
  await ui.grid.press('ControlOrMeta+a');
  await page.keyboard.press('Delete');
  await ui.button('Clear the filter').click();
  await expect(ui.rows).toHaveCount(2);
});

test('rows sort, and a selection reaches across pages', async ({ page, ui, origin, store }) => {
  test.slow();
  origin.routes['*'] = json({});
  const paths = Array.from({ length: 450 }, (_, index) => `/n${1000 + index}`);
  await Promise.all([0, 150, 300].map((from) => store(paths.slice(from, from + 150))));
  await ui.button('URL').click();
  await expect(ui.rows.first()).toContainText('/n1000');

  await ui.row('/n1002').click();
  await page.keyboard.press('j');
  await expect(ui.details).toContainText('/n1003');
  await ui.grid.evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await ui.row('/n1449').click({ modifiers: ['Shift'] });
  await expect(page.getByText('447 selected')).toBeVisible();
  await ui.row('/n1448').click({ modifiers: ['ControlOrMeta'] });
  await expect(page.getByText('446 selected')).toBeVisible();
  expect(await ui.rows.count()).toBeLessThan(70);

  await ui.showView('Overview');
  await ui.showView('Entries');
  await expect(ui.row('/n1449')).toBeInViewport();
});

test('secrets are masked until revealed, and variants lead to each other', async ({ ui, origin, store }) => {
  origin.routes['/'] = json({}, { Vary: 'Accept-Language', 'X-Api-Token': 'hunter2' });
  await store(['/'], [['Accept-Language', 'de']]);
  await store(['/'], [['Accept-Language', 'fr']]);
  await expect(ui.rows).toHaveCount(2);
  await ui.rows.first().click();

  await ui.showTab('Headers');
  await expect(ui.details).toContainText('X-Api-Token');
  await expect(ui.details).not.toContainText('hunter2');
  await ui.button('Reveal secrets').click();
  await expect(ui.details).toContainText('hunter2');

  await ui.showTab('Variants');
  await ui.details.getByRole('button', { name: /accept-language: de/i }).click();
  await expect(ui.rows.last()).toHaveAttribute('aria-selected', 'true');
});
