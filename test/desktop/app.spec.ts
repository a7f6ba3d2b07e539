import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { runCli, runCliJson } from '../support/cli.ts';
import { ITEM, test } from './fixtures.ts';

test('an entry that another process stores can be deleted, and the menu undoes that', async ({
  launch,
  home,
  origin,
}) => {
  const { page, row, clickMenu } = await launch();
  await runCli(['fetch', origin.url('/item')], { home });
  await row('/item').click();
  await page.keyboard.press('Delete');
  await expect(row('/item')).toHaveCount(0);
  await clickMenu('Edit', 'Undo');
  await expect(row('/item')).toBeVisible();
});

test('the menu undoes typing while a text field has the focus', async ({ launch, home, origin }) => {
  await runCli(['fetch', origin.url('/item')], { home });
  const { page, row, clickMenu } = await launch();
  await row('/item').waitFor();
  await clickMenu('Edit', 'Filter Entries');
  const field = page.locator('input:focus');
  await field.pressSequentially('x');
  await clickMenu('Edit', 'Undo');
  await expect(field).toHaveValue('');
});

test('the menu creates a cache and reopens a recent one', async ({ launch, home }) => {
  const { app, page, clickMenu } = await launch();
  for (const name of ['first.db', 'second.db']) {
    await app.evaluate(
      ({ dialog }, filePath) => {
        dialog.showSaveDialog = async () => ({ canceled: false, filePath });
      },
      join(home, name),
    );
    await clickMenu('File', 'New Cache…');
    await expect(page).toHaveTitle(new RegExp(name));
  }
  await clickMenu('File', 'Open Recent', join(home, 'first.db'));
  await expect(page).toHaveTitle(/first\.db/);
});

test('--demo opens the demo, and --cache does not create a missing file', async ({ launch, home }) => {
  const demo = await launch({ args: ['--demo'] });
  await expect(demo.page).toHaveTitle(/demo/i);
  await expect(demo.page.getByRole('row').nth(5)).toBeVisible();
  await demo.app.close();

  const { page } = await launch({ args: ['--cache', join(home, 'typo.db')] });
  await expect(page.getByText('typo.db').first()).toBeVisible();
  expect(existsSync(join(home, 'typo.db'))).toBe(false);
});

test('a body is saved as a download', async ({ launch, home, origin }) => {
  await runCli(['fetch', origin.url('/item')], { home });
  const { app, page, row } = await launch();
  const file = join(home, 'saved.json');
  await app.evaluate(({ session }, path) => {
    session.defaultSession.on('will-download', (_event, item) => item.setSavePath(path));
  }, file);
  await row('/item').click();
  await page.getByRole('tab', { name: 'Body' }).click();
  await page.getByRole('button', { name: /^Save/ }).click();
  await expect.poll(() => existsSync(file) && readFileSync(file, 'utf8')).toBe(ITEM.body);
});

test('the page has no Node, and can neither load from the network nor leave', async ({ launch, origin }) => {
  const { app, page } = await launch();
  const pageUrl = page.url();
  const outcome = await page.evaluate(async (url) => {
    const fetched = await fetch(url).then(
      () => true,
      () => false,
    );
    const notifications = await Notification.requestPermission();
    const popUp = window.open(url);
    location.href = url;
    return { node: typeof require + typeof process, fetched, notifications, popUp };
  }, origin.url('/item'));
  expect(outcome).toEqual({
    node: 'undefinedundefined',
    fetched: false,
    notifications: 'denied',
    popUp: null,
  });

  // Below the CSP, the session itself lets nothing out.
  const loaded = await app.evaluate(
    ({ BrowserWindow }, url) => new BrowserWindow({ show: false }).loadURL(url).catch(({ code }) => code),
    origin.url('/item'),
  );
  expect(loaded).toBe('ERR_BLOCKED_BY_CLIENT');
  expect(await page.evaluate(() => location.href)).toBe(pageUrl);
  expect(origin.requests).toEqual([]);
});

test('the window size is remembered, under CACHESCOPE_HOME', async ({ launch, home }) => {
  const first = await launch();
  expect(await first.app.evaluate(({ app }) => app.getPath('userData'))).toBe(join(home, 'desktop'));
  await first.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].setSize(900, 640));
  await first.app.close();

  const { app } = await launch();
  expect(await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getSize())).toEqual([
    900, 640,
  ]);
});

test('a crashed page is loaded again, and reaches the inspector', async ({ launch, home, origin }) => {
  await runCliJson(['fetch', origin.url('/item')], { home });
  const { app } = await launch();
  await app.evaluate(({ BrowserWindow }) => {
    const { webContents } = BrowserWindow.getAllWindows()[0];
    const reloaded = new Promise((resolve) => webContents.once('did-finish-load', () => resolve(null)));
    process.kill(webContents.getOSProcessId(), 'SIGKILL');
    return reloaded;
  });
  const pageText = () =>
    app.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].webContents.executeJavaScript('document.body.innerText'),
    );
  await expect.poll(pageText).toContain('/item');
});

test('a folder opens from the menu, and a file by being dropped', async ({ launch, home }) => {
  cpSync(join(import.meta.dirname, '../fixtures/caches/cacache'), join(home, 'npm'), { recursive: true });
  const { app, page, clickMenu } = await launch();
  const bar = page.getByRole('region', { name: 'This cache' });
  await page.getByRole('button', { name: 'Try the demo' }).waitFor();
  await app.evaluate(
    ({ dialog }, folder) => {
      dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [folder] });
    },
    join(home, 'npm'),
  );
  await clickMenu('File', 'Open Folder…');
  await expect(bar).toContainText('cacache');

  const chromium = await page.context().newCDPSession(page);
  const files = [join(import.meta.dirname, '../fixtures/caches/har/capture.har')];
  const data = { items: [], files, dragOperationsMask: 1 };
  const drag = (type, x, y) => chromium.send('Input.dispatchDragEvent', { type, x, y, data });
  // The file is let go just as it reaches another element.
  await drag('dragEnter', 400, 300);
  await drag('dragOver', 400, 300);
  const { x, y } = await bar.boundingBox();
  await drag('drop', x + 2, y + 2);
  await expect(bar).toContainText('HAR');
});
