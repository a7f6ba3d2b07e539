import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { startBrowserHost } from '../../support/browser-host.ts';
import { test as base, expectAccessible } from './fixtures.ts';

const SAMPLES = join(import.meta.dirname, '../../fixtures/caches');

const SAMPLE_URL = 'http://127.0.0.1:34305/api/parts.json';

function entriesOf(sample: string) {
  return JSON.parse(readFileSync(join(SAMPLES, `${sample}.expected.json`), 'utf8')).entries;
}

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  host: async ({}, use, info) => {
    const npm = info.outputPath('npm');
    const pip = info.outputPath('pip');
    cpSync(join(SAMPLES, 'cacache'), npm, { recursive: true });
    cpSync(join(SAMPLES, 'cachecontrol'), join(pip, 'http'), { recursive: true });
    const host = await startBrowserHost({ env: { npm_config_cache: npm, PIP_CACHE_DIR: pip } });
    await use(host);
    await host.stop();
  },
});

test('the caches of npm and pip are found, read, unlocked, exported and imported', async ({
  page,
  ui,
}, info) => {
  test.slow();
  const bar = page.getByRole('region', { name: 'This cache' });
  const switcher = page.getByRole('button', { name: /^Cache:/ });
  const found = (path: string) => page.getByRole('button').filter({ hasText: info.outputPath(path) });
  const inDialog = (name: string) => ui.dialog.getByRole('button', { name, exact: true });
  async function choose(name: string) {
    await switcher.click();
    await page.getByRole('menuitem', { name }).click();
  }
  const { length: count } = entriesOf('cacache');

  await test.step('open from the start screen', async () => {
    await found('npm').waitFor();
    await expectAccessible(page, 'start screen');
    await found('npm').click();
    await expect(ui.rows).toHaveCount(count);
    await expect(bar).toContainText('Read-only');
    await ui.showView('Overview');
    await expect(page.getByText('By host')).toBeVisible();
    await expect(ui.button('Nuke…')).toBeDisabled();
    await ui.showView('Traffic');
    await expect(page.getByText('Traffic needs a Cachescope cache')).toBeVisible();
    await ui.showView('Entries');
  });

  await test.step('delete only once changes are allowed', async () => {
    await ui.rows.first().click();
    await expect(ui.button('Delete')).toBeDisabled();
    await expectAccessible(page, 'locked');
    await ui.button('Allow changes…').click();
    await inDialog('Allow changes').click();
    await ui.button('Delete').click();
    await expect(ui.dialog).toContainText(/undo/);
    await inDialog('Delete').click();
    await expect(ui.rows).toHaveCount(count - 1);
    await expectAccessible(page, 'unlocked');
    await ui.button('Lock').click();
    await ui.button('Reload').click();
    await expect(bar).toContainText('Read-only');
    await expect(ui.rows).toHaveCount(count - 1);
  });

  await test.step('export, replacing a file only when told to', async () => {
    const file = info.outputPath('npm.har');
    async function exportHar() {
      await ui.button('Export…').click();
      await page.getByLabel('To the file').fill(file);
      await inDialog('Export').click();
    }
    await exportHar();
    await expect(ui.toast).toContainText(`Exported ${count - 1} entries`);
    expect(JSON.parse(readFileSync(file, 'utf8')).log.entries).toHaveLength(count - 1);
    await exportHar();
    await expect(ui.dialog.getByRole('alert')).toContainText('npm.har');
    await expectAccessible(page, 'export');
    await page.getByLabel('Replace the file').check();
    await inDialog('Export').click();
    await expect(ui.dialog).toBeHidden();
  });

  await test.step('import', async () => {
    await ui.button('Import into Cachescope…').click();
    await inDialog('Import').click();
    await expect(page.getByText(/^Imported \d+ entries/)).toBeVisible();
    await page.keyboard.press('Escape');
    await expect(bar).toBeHidden();
    await expect(ui.rows.first()).toBeVisible();
  });

  await test.step('find a hashed URL, and hear why it is not imported', async () => {
    await choose('Open a cache');
    await found('pip').click();
    await expect(ui.rows.first()).toContainText('URL kept as a hash');
    await expect(page.getByText('Paste a whole URL in the filter')).toBeVisible();
    await ui.button('Import into Cachescope…').click();
    await inDialog('Import').click();
    await expect(ui.dialog.getByRole('list', { name: 'Skipped' })).toContainText('URL');
    await expectAccessible(page, 'report');
    await page.keyboard.press('Escape');
    await choose('CacheControl');
    await ui.filter.fill(SAMPLE_URL);
    await expect(ui.rows).toHaveCount(1);
  });

  await test.step('close, and drop a file in a browser', async () => {
    await choose('Close this cache');
    await expect(bar.filter({ hasText: 'CacheControl' })).toBeHidden();
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['{}'], 'capture.har'));
      return transfer;
    });
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await expect(ui.dialog).toContainText('Type or paste its path');
  });
});
