import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { FRESH, json, redirect, test } from './fixtures.ts';

test('redirects show as chains with loops marked, and a hop is revalidated, expired and deleted', async ({
  page,
  ui,
  origin,
  store,
}) => {
  Object.assign(origin.routes, {
    '/old': redirect('/newer'),
    '/newer': redirect('/newest'),
    '/newest': json({}),
    '/ping': redirect('/pong'),
    '/pong': redirect('/ping'),
  });
  await store(['/old', '/ping']);
  await ui.showView('Redirects');
  const hops = page.getByRole('list', { name: 'Redirect chain' }).getByRole('listitem');
  await expect(hops).toHaveText([/301.*\/old/, /301.*\/newer/, /200.*\/newest/]);
  await expect(page.getByRole('list', { name: 'Redirect loop' })).toContainText('Loop');

  await hops.first().getByRole('button', { name: 'Expire' }).click();
  await expect(hops.first()).toContainText('stale');
  await hops.first().getByRole('button', { name: 'Revalidate' }).click();
  await expect(hops.first()).toContainText('fresh for');
  await hops.first().getByRole('button', { name: 'Delete' }).click();
  await expect(hops).toHaveText([/\/newer/, /\/newest/]);
});

test('a request shows each hop, where it came from and why', async ({ page, ui, origin }) => {
  Object.assign(origin.routes, { '/old': redirect('/new'), '/new': json({ greeting: 'hello' }) });
  await ui.showView('Request');
  await page.getByRole('textbox', { name: 'URL', exact: true }).fill(origin.url('/old'));
  await page.getByRole('textbox', { name: 'Headers' }).fill('X-Trace: 7');
  const hops = page.getByRole('list', { name: 'Hops' }).getByRole('listitem');

  await ui.button('Send').click();
  await expect(hops).toHaveText([/301.*Miss.*Nothing was stored/, /200.*Miss/]);
  await expect(page.getByLabel('Body text')).toContainText('hello');
  await ui.button('Send').click();
  await expect(hops).toHaveText([/Hit.*is fresh/, /Hit/]);
  expect(origin.requests.map(({ headers }) => headers['x-trace'])).toEqual(['7', '7']);

  await origin.close();
  await page.getByLabel('Cache mode').selectOption('reload');
  await ui.button('Send').click();
  await expect(page.getByRole('alert')).toContainText('127.0.0.1');
});

test('a chart of the overview leads to its entries', async ({ page, ui, origin, store }) => {
  origin.routes['/data'] = json({});
  origin.routes['/page'] = { headers: { ...FRESH, 'Content-Type': 'text/html' }, body: '<p>Hi' };
  await store(['/data', '/page']);
  await ui.showView('Overview');
  await page.getByRole('region', { name: 'By type' }).getByRole('button', { name: /html/i }).click();
  await expect(ui.filter).toHaveValue(/^type:/);
  await expect(ui.rows).toHaveText([/\/page/]);
});

test('a file that is no cache is refused, and a new cache is created', async ({ page, ui, host }) => {
  const notes = join(host.home, 'notes.txt');
  await ui.button('Open a cache…').click();
  writeFileSync(notes, 'These are notes, and no cache.');
  await page.getByLabel('Path').fill(notes);
  await ui.button('Open').click();
  await expect(ui.dialog.getByRole('alert')).toContainText('notes.txt');
  await ui.button('Cancel').click();

  await page.getByRole('button', { name: /^Cache:/ }).click();
  await page.getByRole('menuitem', { name: 'New cache' }).click();
  await page.getByLabel('Path').fill(join(host.home, 'scraper.db'));
  await ui.button('Create').click();
  await expect(page).toHaveTitle(/^scraper/);
});

test('a page without the token says how to get in', async ({ page, host }) => {
  await page.goto(host.origin);
  await expect(page.getByRole('alert')).toContainText('no valid token');
});
