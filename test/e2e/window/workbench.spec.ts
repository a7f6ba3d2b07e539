import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { startBrowserHost } from '../../support/browser-host.ts';
import { runCli } from '../../support/cli.ts';
import { expectAccessible, FRESH, json, redirect, test, windowOf } from './fixtures.ts';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

test('the treemap zooms by keyboard, has a table, and leads to the list, as the sidebar does', async ({
  ui,
  page,
  origin,
  store,
}) => {
  origin.routes['*'] = ({ url }) => ({
    headers: FRESH,
    body: 'x'.repeat(url.startsWith('/big') ? 9000 : 3000),
  });
  await store(['/big/1', '/big/2', '/small']);
  await ui.showView('Overview');
  const map = page.getByRole('toolbar', { name: 'Treemap' });
  await map.getByRole('button').press('Enter');
  await expect(map.getByRole('button', { name: 'big/, 18 kB, 2 entries, fresh' })).toBeVisible();
  await expectAccessible(page, 'the treemap');
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('ArrowRight');
  await expect(map.getByRole('button', { name: /^small/ })).toBeFocused();
  await ui.button('Table').click();
  await page.getByRole('table', { name: 'Space by branch' }).getByRole('button', { name: 'big/' }).click();
  await expect(page.getByRole('region', { name: 'Largest entries' }).getByRole('listitem')).toHaveCount(2);
  await expectAccessible(page, 'its table');
  await ui.button('List these entries').click();
  await expect(ui.rows).toHaveCount(2);

  await page.getByRole('button', { name: /^Paths in 127/ }).click();
  await page
    .getByRole('navigation', { name: 'Hosts' })
    .getByRole('button', { name: /^small/ })
    .click();
  await expect(ui.rows).toHaveText([/\/small/]);
});

test('an entry is edited by typing and from a file, and restored from its history', async ({
  ui,
  page,
  origin,
  store,
  host,
}) => {
  origin.routes['/a'] = json({ price: 1 }, { 'Set-Cookie': 'sid=hunter2' });
  await store(['/a']);
  const get = async () =>
    (await runCli(['fetch', '-i', '--reveal', origin.url('/a')], { home: host.home })).stdout;
  await ui.row('/a').click();
  await ui.button('Edit…').click();
  await ui.dialog.getByLabel('Status').fill('503');
  await ui.dialog.getByLabel('Body text').fill('{"error":"é"}');
  await expect(ui.dialog).not.toContainText('hunter2');
  await expectAccessible(page, 'the editor');
  await ui.button('Save').click();
  await expect(ui.row('/a')).toContainText('edited');
  expect(await get()).toMatch(
    /^HTTP\/1.1 503[\s\S]*sid=hunter2[\s\S]*Content-Length: 14[\s\S]*\{"error":"é"\}$/,
  );

  await ui.button('Edit…').click();
  await ui.dialog
    .getByLabel('File for the body')
    .setInputFiles({ name: 'b.json', mimeType: 'application/json', buffer: Buffer.from('[]') });
  await ui.button('Save').click();
  await ui.showTab('History');
  await page.getByLabel('Compare from version 1').check();
  await expect(ui.details.getByRole('region', { name: 'Differences' })).toContainText(
    /200 → 503.*"price": 1.*\+\[\]/,
  );
  await expectAccessible(page, 'the history');
  await ui.button('Restore version 1').click();
  await expect(ui.row('/a')).not.toContainText('edited');
  expect(await get()).toContain('{"price":1}');
  expect(origin.requests).toHaveLength(1);
});

test('a selection is re-fetched with one token, shows each diff, is compared, and is taken back', async ({
  ui,
  page,
  origin,
  store,
}) => {
  let word = 'good';
  origin.routes['*'] = ({ url, headers }) =>
    headers.authorization === 'Bearer t' ? json({ url, word }) : { status: 401 };
  await store(['/a', '/b'], [['Authorization', 'Bearer t']]);
  word = 'captcha';
  await ui.button('Select all 2').click();
  await ui.button('Re-fetch').click();
  await ui.dialog.getByLabel('Authorization').fill('Bearer t');
  await expectAccessible(page, 'the question for a token');
  await page.keyboard.press('Enter');
  await ui.toast.getByRole('button', { name: 'Details' }).click();
  await ui.dialog.getByRole('button', { name: 'Show diff' }).first().click();
  await expect(ui.dialog).toContainText(/− +"word": "good"\+ +"word": "captcha"/);
  await page.keyboard.press('Escape');

  await ui.button('Compare').click();
  await expect(ui.dialog).toContainText(/− +"url": "\/[ab]",\+ +"url": "\/[ab]"/);
  await expectAccessible(page, 'a comparison');
  await page.keyboard.press('Escape');
  await ui.button('More actions').click();
  await page.getByRole('menuitem', { name: 'Restore previous version' }).click();
  await expect(ui.toast).toContainText('Restored the previous version of 2 entries.');

  await ui.grid.press('ControlOrMeta+z');
  await expect(ui.toast).toContainText('Took back the restoring of 2 entries');
  await ui.grid.press('ControlOrMeta+z');
  await expect(ui.dialog).toContainText('This takes back the re-fetch of 2 entries');
  await ui.dialog.getByRole('button', { name: 'Undo' }).click();
  await ui.button('Re-fetch').click();
  await expect(ui.toast).toContainText('2 changed');
});

test('Request is filled from an entry, a redirect, Traffic and a curl command', async ({
  ui,
  page,
  origin,
  store,
}) => {
  Object.assign(origin.routes, { '/a': json(1), '/old': redirect('/a') });
  await store(
    ['/old'],
    [
      ['X-Api-Key', 'hunter2'],
      ['X-Tag', 'one'],
    ],
  );
  const [url, headers] = [
    page.getByRole('textbox', { name: 'URL', exact: true }),
    page.getByRole('textbox', { name: 'Headers' }),
  ];
  await ui.rows.filter({ hasNotText: '/old' }).click();
  await ui.button('Open in Request').click();
  await expect(url).toHaveValue(origin.url('/a'));
  await expect(headers).toHaveValue(/^X-Api-Key: \nX-Tag: one/);
  await expect(page.getByText('Fill in what the cache does not keep: X-Api-Key.')).toBeVisible();
  await ui.showView('Redirects');
  await ui.button('Open in Request').click();
  await expect(url).toHaveValue(origin.url('/old'));
  await ui.showView('Traffic');
  await page
    .getByRole('grid', { name: 'Traffic' })
    .getByRole('row', { name: /\/a/ })
    .click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Open in Request' }).click();
  await expect(url).toHaveValue(origin.url('/a'));

  await page.evaluate(
    (text) => navigator.clipboard.writeText(text),
    `curl '${origin.url('/a')}' \\\n -H 'X-Tag: two' --data-raw 'a=1'`,
  );
  await url.press('ControlOrMeta+v');
  await ui.button('Send').click();
  await expect
    .poll(() => origin.requests.at(-1))
    .toMatchObject({ method: 'POST', headers: { 'x-tag': 'two' }, body: Buffer.from('a=1') });
});

test('columns, the theme and the proxy’s port are remembered, and the sorted column stays', async ({
  ui,
  page,
  origin,
  store,
  host,
}) => {
  origin.routes['/a'] = json(1, { Vary: 'Accept-Language' });
  for (const language of ['de', 'ja']) await store(['/a'], [['Accept-Language', language]]);
  await expect(ui.rows).toHaveText([/accept-language: ja/, /accept-language: de/]);
  const header = (name) => page.getByRole('columnheader', { name });
  await ui.button('Columns').click();
  await page.getByRole('menuitem', { name: 'Hits' }).click();
  await page.getByRole('separator', { name: 'Width of Size' }).press('ArrowLeft');
  await page.setViewportSize({ width: 1024, height: 700 });
  await ui.rows.first().click();
  await expect(header('Stored')).toBeVisible();
  await ui.showView('Settings');
  await ui.button('Dark').click();
  await ui.showView('Proxy');
  await ui.button('Local proxy').click();
  await page.getByRole('textbox', { name: 'Port' }).fill('');
  await page.getByLabel('Shared').check();
  await page.getByRole('switch', { name: 'Local proxy' }).click();
  await expect.poll(() => readFileSync(join(host.home, 'window.json'), 'utf8')).toContain('shared');

  const again = await startBrowserHost({ home: host.home });
  try {
    await page.setViewportSize({ width: 1360, height: 860 });
    await page.goto(again.url);
    await expect(header('Size')).toHaveCSS('width', '62px');
    await expect(header('Hits')).toHaveCount(0);
    await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark');
    await page.keyboard.press('ControlOrMeta+k');
    await page.keyboard.type('local proxy');
    await page.keyboard.press('Enter');
    await expect(page.getByLabel('Shared')).toBeChecked();
  } finally {
    await again.stop();
  }
});

test('copying takes all selected URLs, and all of a long body', async ({ ui, page, origin, store }) => {
  const body = 'a line of text\n'.repeat(80_000);
  origin.routes['*'] = { headers: { ...FRESH, 'Content-Type': 'text/plain' }, body };
  await store(['/a', '/b']);
  await ui.button('Select all 2').click();
  await ui.grid.press('ControlOrMeta+c');
  await expect.poll(() => clipboard(page)).toBe(`${origin.url('/b')}\n${origin.url('/a')}`);

  await ui.row('/a').click();
  await ui.showTab('Body');
  for (const copy of [
    () => ui.button('Copy body').click(),
    () =>
      page
        .getByLabel('Body text')
        .press('ControlOrMeta+a')
        .then(() => page.keyboard.press('ControlOrMeta+c')),
  ]) {
    await page.evaluate(() => navigator.clipboard.writeText(''));
    await copy();
    await expect.poll(async () => (await clipboard(page)).length).toBe(body.length);
  }
  // As at 200% zoom.
  await page.setViewportSize({ width: 680, height: 430 });
  expect((await page.locator('.code').boundingBox()).height).toBeGreaterThan(150);
});

test('a deleted file is followed, with a notice', async ({ ui, page, origin, store, host }) => {
  origin.routes['/a'] = json(1);
  await store(['/a']);
  await expect(ui.rows).toHaveCount(1);
  rmSync(join(host.home, 'cache.db'));
  await expect(page.getByText('was deleted, so a new one was started')).toBeVisible();
  await ui.button('Dismiss the notice').click();
  await expect(page.getByText('was deleted')).toHaveCount(0);
});

for (const [when, choice, outcome, damage] of [
  ['at its start', 'Start afresh', 'Started a new cache', (bytes) => bytes.fill(7, 100)],
  ['while it is open', 'Salvage', 'Rescued 1 entry', (bytes, page) => bytes.fill(7, page, page + 4096)],
]) {
  test(`a cache that is found damaged ${when} offers “${choice}”`, async ({
    page,
    origin,
    host: { home },
  }) => {
    origin.routes['/a'] = json(1);
    const path = join(home, 'own.db');
    await runCli(['fetch', '--cache', path, origin.url('/a')], { home });
    const { default: Database } = await import('better-sqlite3');
    const db = new Database(path);
    const root = db.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'tallies'").pluck().get();
    db.close();
    writeFileSync(path, damage(readFileSync(path), (root - 1) * 4096));

    const host = await startBrowserHost({ home, args: ['open', '--browser', '--cache', path] });
    try {
      await page.goto(host.url);
      const ui = windowOf(page);
      await expect(page.getByText('This cache is damaged')).toBeVisible();
      await expectAccessible(page, 'recovery');
      await ui.button(choice).click();
      await expect(ui.toast).toContainText(outcome);
      await expect(choice === 'Salvage' ? ui.row('/a') : page.getByText('This cache is empty')).toBeVisible();
    } finally {
      await host.stop();
    }
  });
}
