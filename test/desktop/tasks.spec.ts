// The README's "How do I…", followed word for word. A name that changes here changes there too.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { windowOf } from '../e2e/window/fixtures.ts';
import { createAuthority } from '../support/certificates.ts';
import { runCli, runCliJson } from '../support/cli.ts';
import { startOrigin } from '../support/origin.ts';
import { startHttpProxy } from '../support/proxies.ts';
import { du, startNpmRegistry } from '../support/registries.ts';
import { test as base, ITEM } from './fixtures.ts';

const test = base.extend({
  /** Closes a server when the test ends. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async closing({}, use) {
    const servers = [];
    await use((server) => servers.push(server) && server);
    for (const server of servers) await server.close();
  },

  /** A site on https that gives a new cookie at each login, and a Python program that reads it. */
  async shop({ home, closing }, use) {
    const authority = await createAuthority();
    writeFileSync(join(home, 'shop.pem'), authority.cert);
    let logins = 0;
    const headers = { 'Cache-Control': 'private, max-age=600', 'Content-Type': 'text/plain', Vary: 'Cookie' };
    const routes = {
      '/login': () => ({ headers: { 'Set-Cookie': `sid=${++logins}` }, body: 'welcome' }),
      '*': ({ url }) => ({ headers, body: `part ${/\d/.exec(url)}` }),
    };
    const site = closing(await startOrigin(routes, { tls: await authority.issue() }));
    const program = ['/usr/bin/python3', join(import.meta.dirname, 'scraper.py'), site.url('')];
    async function run(flags = '') {
      site.requests.length = 0;
      const args = ['run', ...flags.split(' ').filter(Boolean), '--', ...program];
      const { stdout, stderr } = await runCli(args, {
        home,
        env: { REQUESTS_CA_BUNDLE: join(home, 'shop.pem') },
      });
      return { pages: stdout.trim().split('\n'), stderr, asked: site.requests.length };
    }
    await use({ routes, run });
  },
});

const PARTS = ['200 part 1', '200 part 2', '200 part 3'];
const ONCE = '--aggressive --cache-post --ignore-param t --identity ada';

test('both reasons why a program fetches again are found, and then it sends nothing', async ({
  launch,
  shop,
}) => {
  const { page } = await launch();
  const ui = windowOf(page);
  await shop.run();
  expect((await shop.run()).stderr).toMatch(/--ignore-param t.*--identity NAME.*--cache-post/s);

  await ui.showView('Traffic');
  await page
    .getByRole('grid', { name: 'Traffic' })
    .getByRole('row', { name: /parts\/3/ })
    .first()
    .click();
  await ui.button('Ignore t for this host').click();
  await ui.button('Ignore sid for this host').click();
  await expect(ui.toast).toContainText('now ignores sid');
  // Nothing that has been done is advised again.
  expect((await shop.run()).stderr).not.toContain('--ignore');
  expect(await shop.run()).toMatchObject({ pages: PARTS, asked: 1 });

  await shop.run(ONCE);
  expect(await shop.run(ONCE)).toMatchObject({ pages: PARTS, asked: 0 });
});

test('a program’s API is made to answer 503, and that is taken back', async ({ launch, shop }) => {
  await shop.run(ONCE);
  const { page } = await launch();
  const ui = windowOf(page);
  await ui.row('/parts/2').click();
  await ui.button('Edit…').click();
  await ui.dialog.getByLabel('Status').fill('503');
  await ui.button('Save').click();
  await expect(ui.row('/parts/2')).toContainText('edited');
  expect(await shop.run(ONCE)).toMatchObject({ pages: PARTS.with(1, '503 part 2'), asked: 0 });

  await ui.grid.press('ControlOrMeta+z');
  await expect(ui.row('/parts/2')).not.toContainText('edited');
  expect(await shop.run(ONCE)).toMatchObject({ pages: PARTS, asked: 0 });
});

test('pages that were replaced by captchas are found, and restored together', async ({
  launch,
  shop,
  home,
}) => {
  await shop.run(ONCE);
  await runCli(['expire', '/parts/'], { home });
  for (const path of ['/parts/1', '/parts/3'])
    shop.routes[path] = { headers: { 'Content-Type': 'text/html' }, body: 'Solve this CAPTCHA' };
  expect((await shop.run(ONCE)).pages.join()).toContain('CAPTCHA');

  const { page } = await launch();
  const ui = windowOf(page);
  await ui.filter.fill('body:captcha');
  await ui.button('Select all 2').click();
  await ui.button('More actions').click();
  await page.getByRole('menuitem', { name: 'Restore previous version' }).click();
  await expect(ui.toast).toContainText('Restored the previous version of 2 entries.');
  expect(await shop.run(ONCE)).toMatchObject({ pages: PARTS, asked: 0 });
});

test('a third of an npm cache is freed, and du agrees', async ({ launch, home, closing }) => {
  const sizes = { kettle: 3_100_000, '@shop/cups': 2_500_000, saucer: 2_000_000, spoon: 1_000_000 };
  const { origin, npm, cache } = await startNpmRegistry(join(home, 'work'), sizes);
  closing(origin);
  await npm('install', ...Object.keys(sizes));
  const before = du(cache);

  const { page } = await launch({ env: { npm_config_cache: join(cache, '..') } });
  const ui = windowOf(page);
  await page.getByRole('button', { name: /^Cache:/ }).click();
  await page.getByRole('menuitem', { name: 'Open a cache…' }).click();
  await ui.dialog.getByRole('button', { name: `npm ${cache}` }).click();
  await ui.showView('Overview');
  await page
    .getByRole('toolbar', { name: 'Treemap' })
    .getByRole('button', { name: /^kettle/ })
    .click();
  await ui.button('List these entries').click();
  await page.getByRole('button', { name: /^Select all/ }).click();
  await ui.button('Allow changes…').click();
  await ui.button('Allow changes').click();
  await ui.button('Delete').click();
  await ui.dialog.getByRole('button', { name: 'Delete' }).click();

  await expect(ui.toast).toContainText('freed');
  const freed = before - du(cache);
  expect(freed / before).toBeGreaterThan(1 / 3);
  await expect(ui.toast).toContainText(`${(freed / 1e6).toFixed(1)} MB`);
  expect((await npm('install', ...Object.keys(sizes))).stdout).toContain('added 4 packages');
});

test('one wrong permanent redirect is removed', async ({ launch, home, origin }) => {
  const fetch = (path) => runCliJson(['fetch', origin.url(path)], { home });
  for (const path of ['/shop', '/rightly-moved']) {
    origin.routes[path] = { status: 301, headers: { Location: '/item' } };
    await fetch(path);
  }
  origin.routes['/shop'] = ITEM;

  const { page } = await launch();
  const ui = windowOf(page);
  await ui.showView('Redirects');
  await page.getByRole('combobox', { name: 'Filter redirects' }).fill(origin.url('/shop'));
  await expect(page.getByRole('list', { name: 'Redirect chain' })).toHaveCount(1);
  await ui.button('Delete this hop').click();
  await expect(ui.toast).toContainText('Deleted 1 entry.');
  expect(await fetch('/shop')).toMatchObject({ url: origin.url('/shop'), status: 200 });
  expect(await runCliJson(['redirects'], { home })).toMatchObject([{ from: origin.url('/rightly-moved') }]);
});

test('a host that needs a token is expired and re-fetched', async ({ launch, home, origin, closing }) => {
  const pages = { '/a': ITEM, '/b': ITEM };
  const api = closing(
    await startOrigin({
      '*': ({ url, headers }) => (headers.authorization === 'Bearer tea' ? pages[url] : { status: 401 }),
    }),
  );
  for (const url of [origin.url('/item'), api.url('/a'), api.url('/b')])
    await runCli(['fetch', url, '-H', 'Authorization: Bearer tea'], { home });
  pages['/b'] = { headers: { ...ITEM.headers, ETag: '"2"' }, body: '{"name":"teapot"}' };

  const { page } = await launch();
  const ui = windowOf(page);
  await page
    .getByRole('navigation', { name: 'Hosts' })
    .getByRole('button', { name: new RegExp(`^127.0.0.1:${api.port}`) })
    .click();
  await ui.button('Select all 2').click();
  await ui.button('Expire').click();
  await expect(ui.rows).toContainText(['stale', 'stale']);
  await ui.button('Re-fetch').click();
  await ui.dialog.getByLabel('Authorization').fill('Bearer tea');
  await page.keyboard.press('Enter');
  await expect(ui.toast).toContainText('1 unchanged, 1 changed.');
  await expect(ui.row('stale')).toHaveCount(0);
  expect(origin.requests).toHaveLength(1);
});

test('a proxy that refuses is diagnosed', async ({ launch, origin, closing }) => {
  const proxy = closing(await startHttpProxy({ user: 'ada', password: 'tea-for-2' }));
  const { page } = await launch();
  const ui = windowOf(page);
  await ui.showView('Proxy');
  await page
    .getByRole('textbox', { name: 'Paste a proxy' })
    .fill(`http://ada:coffee@127.0.0.1:${proxy.port}`);
  await page.getByRole('textbox', { name: 'Target', exact: true }).fill(origin.url('/item'));
  await ui.button('Test').click();
  await expect(page.getByRole('region', { name: 'Test result' })).toContainText(
    /refused the user or the password.*Check both/,
  );
});
