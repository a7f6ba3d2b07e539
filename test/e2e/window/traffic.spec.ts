import { expect } from '@playwright/test';
import { runCli, runCliJson } from '../../support/cli.ts';
import { expectAccessible, json, test } from './fixtures.ts';

test('traffic from every source shows live, with its reasons', async ({ page, ui, host, origin, store }) => {
  test.slow();
  origin.routes['/greeting'] = json('hello', { Vary: 'Accept-Language' });
  origin.routes['/prices'] = json([1], { 'Cache-Control': 'no-store' });
  const rows = page.getByRole('grid', { name: 'Traffic' }).getByRole('rowgroup').getByRole('row');
  const story = page.getByRole('region', { name: 'Selected request' });
  const panel = page.getByRole('region', { name: 'Local proxy' });
  const proxySwitch = panel.getByRole('switch');
  const { home } = host;

  await ui.showView('Traffic');
  await expect(page.getByText('No traffic yet')).toBeVisible();

  const address = await test.step('the switch starts the proxy, unless its port is in use', async () => {
    await ui.button('Reverse').click();
    await panel.getByLabel('Origin').fill(origin.url(''));
    await panel.getByLabel('Port').fill(String(origin.port));
    await proxySwitch.click();
    await expect(panel.getByRole('alert')).toContainText(String(origin.port));
    await expectAccessible(page, 'port in use');
    await panel.getByLabel('Port').fill('');
    await page.keyboard.press('Enter');
    await expect(proxySwitch).toBeChecked();
    await expect(page.getByRole('img', { name: 'The local proxy is on' })).toBeVisible();
    const url = await panel.locator('code').innerText();
    await expect(panel.locator('pre')).toContainText(url);
    return url;
  });
  const viaProxy = async (path: string) => (await fetch(address + path)).text();

  await test.step('a miss names the header that differed', async () => {
    await store(['/greeting'], [['Accept-Language', 'en']]);
    await expect(rows).toHaveText([/Miss.*greeting.*Nothing was stored.*Window/]);
    await runCli(['fetch', origin.url('/greeting'), '-H', 'Accept-Language: de'], { home });
    await expect(rows.first()).toContainText('CLI');
    await rows.first().click();
    await expect(story).toContainText(/“accept-language” differs.*This request“de”Stored for“en”/i);
    await expectAccessible(page, 'a miss');
    await rows.first().getByRole('button', { name: 'Open entry' }).click();
    await expect(ui.details).toContainText('/greeting');
    await ui.button('Close details').click();
  });

  await test.step('a pause holds new rows back', async () => {
    await ui.button('Pause').click();
    await viaProxy('/prices?token=hunter2');
    await expect(ui.button('Resume · 1 new')).toBeVisible();
    await expect(rows).toHaveCount(2);
    await ui.button('Resume · 1 new').click();
    await expect(rows.first()).toHaveText(/Not stored.*token=•+The response says no-store.*Proxy/);
  });

  await test.step('a rule caches it anyway', async () => {
    await rows.first().click();
    await ui.button('Cache this anyway…').click();
    await expect(ui.dialog.getByLabel('URLs that match')).toHaveValue(origin.url('/prices'));
    await ui.button('Add rule').click();
    await expect(ui.toast).toContainText('Added a rule');
    await viaProxy('/prices');
    await viaProxy('/prices');
    await expect(rows.first()).toHaveText(/Hit.*prices/);
    const { stdout } = await runCli(['traffic', '-n', '2'], { home });
    expect(String(stdout)).toMatch(/proxy +miss.*\n.*proxy +hit/);
  });

  await test.step('filters narrow the log, and Clear empties it', async () => {
    await ui.button('Miss 3').click();
    await expect(rows).toHaveCount(3);
    await page.getByLabel('Filter traffic').fill('-prices');
    await expect(rows).toHaveCount(2);
    await ui.button('CLI 1').click();
    await expect(rows).toHaveCount(1);
    await ui.button('Clear').click();
    await expect(page.getByText('Waiting for the first request')).toBeVisible();
    expect(await runCliJson(['traffic'], { home })).toEqual([]);
  });

  await proxySwitch.click();
  await expect(proxySwitch).not.toBeChecked();
  await expect(viaProxy('/prices')).rejects.toThrow();
});
