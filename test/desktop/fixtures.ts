import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { _electron, test as base, type ElectronApplication, type Page } from '@playwright/test';
import { ROOT } from '../../app/installation.ts';
import { startOrigin } from '../support/origin.ts';

export const ITEM = {
  headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'application/json', ETag: '"1"' },
  body: '{"name":"kettle"}',
};

function drive(app: ElectronApplication, page: Page) {
  /** Clicks an item of the native menu, such as `File`, `New Cache…`. */
  const clickMenu = (...labels: string[]) =>
    app.evaluate(({ Menu }, path) => {
      let item = { submenu: Menu.getApplicationMenu() };
      for (const wanted of path)
        item = item.submenu.items.find(({ label }) => label.replace('&', '') === wanted);
      item.click();
    }, labels);

  /** Sends a request from the Request view. */
  async function request(url: string) {
    await page.getByRole('navigation').first().waitFor();
    await clickMenu('View', 'Request');
    await page.getByRole('textbox', { name: 'URL', exact: true }).fill(url);
    await page.getByRole('button', { name: 'Send' }).click();
  }

  const row = (text: string) => page.getByRole('row').filter({ hasText: text });
  return { app, page, clickMenu, request, row };
}

type Launch = (options?: {
  args?: string[];
  executablePath?: string;
  env?: object;
}) => Promise<ReturnType<typeof drive>>;

export const test = base.extend<{
  home: string;
  origin: Awaited<ReturnType<typeof startOrigin>>;
  launch: Launch;
}>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async home({}, use) {
    const home = mkdtempSync(join(tmpdir(), 'cachescope-'));
    await use(home);
    rmSync(home, { recursive: true, force: true });
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above.
  async origin({}, use) {
    const origin = await startOrigin({ '/item': ITEM });
    await use(origin);
    await origin.close();
  },

  /** Starts the checkout's app, or a packaged one. Every start in one test has the same profile. */
  async launch({ home }, use) {
    const apps: ElectronApplication[] = [];
    await use(async ({ args = [], executablePath, env } = {}) => {
      const app = await _electron.launch({
        executablePath,
        args: executablePath === undefined ? [ROOT, ...args] : args,
        env: { ...process.env, CACHESCOPE_HOME: home, ...env },
      });
      apps.push(app);
      const page = await app.firstWindow();
      await page.getByRole('main').waitFor();
      return drive(app, page);
    });
    for (const app of apps) {
      // A window whose proxy is in use asks first.
      await app
        .evaluate(({ dialog }) => {
          dialog.showMessageBox = async () => ({ response: 1 });
        })
        .catch(() => {});
      await app.close();
    }
  },
});
