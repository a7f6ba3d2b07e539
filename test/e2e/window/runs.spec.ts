import { expect } from '@playwright/test';
import { runCli } from '../../support/cli.ts';
import { expectAccessible, FRESH, test } from './fixtures.ts';

test('Traffic groups a run, names the twin’s difference, and one click mends it', async ({
  ui,
  page,
  host,
  origin,
}) => {
  origin.routes['/list'] = { headers: FRESH, body: 'list' };
  const script = `fetch('${origin.url('/list')}?_=' + Date.now(), { headers: { authorization: 'Bearer hunter2' } })`;
  const run = () => runCli(['run', '--', process.execPath, '-e', script], { home: host.home });
  await expect(page.getByText('cachescope run -- python scraper.py')).toBeVisible();
  await run();
  await run();

  await ui.showView('Traffic');
  const rows = page.getByRole('grid', { name: 'Traffic' }).getByRole('rowgroup').getByRole('row');
  await expect(rows).toHaveText([
    /node.*1 request, 0 hits/,
    /“_” differs/,
    /node.*1 request, 0 hits/,
    /Nothing was stored/,
  ]);
  await rows.first().click();
  await expect(page.getByRole('region', { name: 'Selected run' })).toContainText('--ignore-param _');

  await rows.nth(1).click();
  await expect(page.getByRole('region', { name: 'Request headers' })).toContainText('Bearer ••••••');
  await expect(page.getByRole('region', { name: 'Response headers' })).toContainText('max-age=3600');
  await expect(page.locator('body')).not.toContainText('hunter2');
  await expectAccessible(page, 'a run');
  await ui.button('Ignore _ for this host').click();
  await expect(ui.toast).toContainText('now ignores _');
  await run();
  expect((await run()).stderr).toContain('1 request, 1 hit');
});

test('the switch for https gives lines that name the certificate', async ({ ui, page }) => {
  await ui.showView('Traffic');
  await page.getByLabel('Port').fill('');
  await page.getByLabel('Read https').check();
  await page.getByRole('switch', { name: 'Local proxy' }).click();
  await expect(page.getByRole('region', { name: 'Local proxy' })).toContainText(
    /--cacert .*certificate\.pem/,
  );
});
