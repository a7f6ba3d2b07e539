// The README's "How do I…", followed word for word. A name that changes here changes there too.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { windowOf } from '../e2e/window/fixtures.ts';
import { runCliJson } from '../support/cli.ts';
import { startOrigin } from '../support/origin.ts';
import { startHttpProxy } from '../support/proxies.ts';
import { test as base, ITEM } from './fixtures.ts';

const test = base.extend<{
  otherOrigin: Awaited<ReturnType<typeof startOrigin>>;
  proxy: Awaited<ReturnType<typeof startHttpProxy>>;
  npmCache: string;
}>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async otherOrigin({}, use) {
    const origin = await startOrigin({ '*': ITEM });
    await use(origin);
    await origin.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above.
  async proxy({}, use) {
    const proxy = await startHttpProxy({ user: 'ada', password: 'tea-for-2' });
    await use(proxy);
    await proxy.close();
  },

  async npmCache({ home }, use) {
    const folder = join(home, 'npm');
    cpSync(join(import.meta.dirname, '../fixtures/caches/cacache'), folder, { recursive: true });
    const { env } = process;
    process.env = { ...env, npm_config_cache: folder };
    await use(folder);
    process.env = env;
  },
});

test('the README leads through its five tasks', async ({
  launch,
  home,
  origin,
  otherOrigin,
  proxy,
  npmCache,
}, testInfo) => {
  test.slow();
  const { page, row } = await launch();
  const ui = windowOf(page);
  const field = (name: string) => page.getByRole('textbox', { name, exact: true });
  const runProgram = (url: string) => runCliJson(['fetch', url], { home });
  const task = (title: string, steps: () => Promise<void>) =>
    test.step(title, async () => {
      await steps();
      await page.screenshot({ path: testInfo.outputPath(`${title}.png`) });
    });

  await task('find out why a page is fetched on every run', async () => {
    origin.routes['/prices'] = { headers: { 'Cache-Control': 'no-store' }, body: 'tea: 4' };
    await runProgram(origin.url('/prices'));
    await ui.showView('Traffic');
    await row('/prices').click();
    await expect(page.getByRole('region', { name: 'Selected request' })).toContainText('says no-store');

    await ui.button('Cache this anyway…').click();
    await ui.button('Add rule').click();
    await expect(ui.toast).toContainText('Added a rule');
    await runProgram(origin.url('/prices'));
    expect(await runProgram(origin.url('/prices'))).toMatchObject({ cache: 'hit' });
  });

  await task('get rid of one wrong permanent redirect', async () => {
    for (const path of ['/shop', '/rightly-moved']) {
      origin.routes[path] = { status: 301, headers: { Location: '/item' } };
      await runProgram(origin.url(path));
    }
    origin.routes['/shop'] = ITEM;
    await ui.showView('Redirects');
    await page.getByRole('combobox', { name: 'Filter redirects' }).fill(origin.url('/shop'));
    await expect(page.getByRole('list', { name: 'Redirect chain' })).toHaveCount(1);
    await ui.button('Delete this hop').click();
    await expect(ui.toast).toContainText('Deleted 1 entry.');

    expect(await runProgram(origin.url('/shop'))).toMatchObject({ url: origin.url('/shop'), status: 200 });
    expect(await runCliJson(['redirects'], { home })).toMatchObject([{ from: origin.url('/rightly-moved') }]);
  });

  await task('expire all of one host, and re-fetch it', async () => {
    await Promise.all(['/a', '/b'].map((path) => runProgram(otherOrigin.url(path))));
    otherOrigin.routes['/b'] = { headers: { ...ITEM.headers, ETag: '"2"' }, body: '{"name":"teapot"}' };
    const asked = origin.requests.length;
    const hosts = page.getByRole('navigation', { name: 'Hosts' });
    await hosts.getByRole('button', { name: new RegExp(`^127.0.0.1:${otherOrigin.port}`) }).click();
    await ui.button('Select all 2').click();
    await ui.button('Expire').click();
    await expect(ui.rows).toContainText(['stale', 'stale']);
    expect(await runCliJson(['ls', 'is:stale'], { home })).toHaveLength(2);

    await ui.button('Re-fetch').click();
    await expect(ui.toast).toContainText('1 unchanged, 1 changed.');
    await expect(row('stale')).toHaveCount(0);
    expect(origin.requests).toHaveLength(asked);
  });

  await task('find out why a proxy refuses to connect', async () => {
    await ui.showView('Proxy');
    await field('Paste a proxy').fill(`http://ada:coffee@127.0.0.1:${proxy.port}`);
    await field('Target').fill(origin.url('/item'));
    await ui.button('Test').click();
    const result = page.getByRole('region', { name: 'Test result' });
    await expect(result).toContainText('refused the user or the password');
    await expect(result).toContainText('Check both.');
  });

  await task('see what takes the room in the npm cache', async () => {
    await page.getByRole('button', { name: /^Cache:/ }).click();
    await page.getByRole('menuitem', { name: 'Open a cache…' }).click();
    await ui.dialog.getByRole('button', { name: `npm ${npmCache}` }).click();
    await expect(page.getByRole('region', { name: 'This cache' })).toContainText('cacache');
    await ui.showView('Overview');
    await expect(page.getByRole('region', { name: 'By host' })).toContainText('127.0.0.1');
    await expect(page.getByRole('region', { name: 'By type' })).toContainText('text/html');

    await ui.showView('Entries');
    await ui.button('Size').click();
    const [largest] = await runCliJson(['ls', '--sort', 'size', '--cache', npmCache], { home });
    await expect(ui.rows.first()).toContainText(new URL(largest.url).pathname);
  });
});
