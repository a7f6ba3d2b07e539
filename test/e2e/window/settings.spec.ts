import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { startBrowserHost } from '../../support/browser-host.ts';
import { test as base, expectAccessible } from './fixtures.ts';

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  host: async ({}, use) => {
    const host = await startBrowserHost({ env: { CACHESCOPE_MAX_DECODED_BYTES: '64 MiB' } });
    await use(host);
    await host.stop();
  },
});

const fileOf = (host) => join(host.home, 'settings.json');

test('a setting is refused in place, saved and reset', async ({ page, ui, host }) => {
  await ui.showView('Settings');
  const timeout = page.getByRole('textbox', { name: 'Timeout' });
  const row = page.getByRole('listitem').filter({ has: timeout });
  await timeout.fill('soon');
  await timeout.press('Enter');
  await expect(row.getByRole('alert')).toContainText('TIMEOUT must be seconds');

  await timeout.fill('120');
  await page.getByRole('switch', { name: 'Fall back' }).click();
  await expect(page.getByRole('switch', { name: 'Fall back' })).toBeChecked();
  await expect(timeout).toHaveValue('2 min');
  await expect(row).toContainText('From the file');
  expect(JSON.parse(readFileSync(fileOf(host), 'utf8'))).toEqual({
    TIMEOUT: 120,
    PROXY_FALLBACK_DIRECT: true,
  });

  await ui.button('Reset Timeout to 30 s').click();
  await expect(timeout).toHaveValue('30 s');
  await expect(timeout).toBeFocused();
});

test('a variable locks its setting, and an edit of the file shows up', async ({ page, ui, host }) => {
  await ui.showView('Settings');
  await expect(page.getByRole('textbox', { name: 'Largest decoded body' })).toBeDisabled();
  await expect(page.getByText('Set by CACHESCOPE_MAX_DECODED_BYTES')).toBeVisible();

  writeFileSync(fileOf(host), '{"TIMEOUT": "never", "PROXY_PROFLE": "a", "PROXY_FALLBACK_DIRECT": true}');
  await expect(page.getByText('Did you mean PROXY_PROFILE?')).toBeVisible();
  await expect(page.getByRole('alert')).toContainText('It is "never".');
  await expectAccessible(page, 'problems');
});

test('the window opens on a broken file, and says what is wrong', async ({ page, ui, host }) => {
  writeFileSync(fileOf(host), '{\n"TIMEOUT": 5,\n}');
  await page.reload();
  await ui.showView('Settings');
  await expect(page.getByRole('alert')).toContainText('line 3');
  await expect(page.getByRole('textbox', { name: 'Timeout' })).toBeDisabled();
});
