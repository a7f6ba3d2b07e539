import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { test } from './fixtures.ts';

test('an entry is found in the treemap, edited, copied, and restored by the menu’s Undo', async ({
  launch,
  origin,
}) => {
  const { app, page, clickMenu, request, row } = await launch();
  await request(origin.url('/item'));
  await clickMenu('View', 'Overview');
  const map = page.getByRole('toolbar', { name: 'Treemap' });
  await map.getByRole('button').click();
  await map.getByRole('button', { name: /^item/ }).click();
  await expect(page.getByRole('grid', { name: 'Entries' })).toHaveAttribute('aria-busy', 'false');
  await row('/item').click();
  await page.getByRole('region', { name: 'Entry details' }).waitFor();
  await page.keyboard.press('ControlOrMeta+c');
  await expect.poll(() => app.evaluate(({ clipboard }) => clipboard.readText())).toBe(origin.url('/item'));

  await page.keyboard.press('F2');
  await page.getByRole('dialog').getByLabel('Status').fill('503');
  await page.getByRole('button', { name: 'Save' }).click();
  await expect(row('/item')).toContainText('edited');
  await page.getByRole('tab', { name: 'History' }).click();
  await expect(page.getByRole('region', { name: 'Differences' })).toContainText('200 → 503');
  await clickMenu('Edit', 'Undo');
  await expect(row('/item')).not.toContainText('edited');
});

test('Ctrl+= zooms in', async ({ launch }) => {
  const { app } = await launch();
  const zoom = () =>
    app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].webContents.getZoomLevel());
  await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.sendInputEvent({
      type: 'keyDown',
      keyCode: '=',
      modifiers: ['control'],
    }),
  );
  await expect.poll(zoom).toBeGreaterThan(0);
});

test('closing asks first once a program has used the proxy', async ({ launch, origin }) => {
  const { app, page, clickMenu } = await launch();
  await clickMenu('View', 'Traffic');
  await page.getByRole('textbox', { name: 'Port' }).fill('');
  await page.getByRole('switch', { name: 'Local proxy' }).click();
  const { port } = new URL(await page.locator('.local-proxy-address code').textContent());
  (
    await once(get({ host: '127.0.0.1', port, path: origin.url('/item'), agent: false }), 'response')
  )[0].resume();

  const question = await app.evaluate(
    ({ dialog, BrowserWindow }) =>
      new Promise((resolve) => {
        dialog.showMessageBox = async (_, { message }) => {
          resolve(message);
          return { response: 0 };
        };
        BrowserWindow.getAllWindows()[0].close();
      }),
  );
  expect(question).toContain('using the local proxy');
  await expect(page.getByRole('grid', { name: 'Traffic' })).toContainText('/item');
});

test('a damaged default cache can be started afresh', async ({ launch, home }) => {
  writeFileSync(join(home, 'cache.db'), Buffer.alloc(8192, 7));
  const { page } = await launch();
  await page.getByRole('button', { name: 'Start afresh' }).click();
  await expect(page.getByText('This cache is empty')).toBeVisible();
});
