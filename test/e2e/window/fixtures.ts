import { AxeBuilder } from '@axe-core/playwright';
import { test as base, expect, type Page } from '@playwright/test';
import { type BrowserHost, startBrowserHost } from '../../support/browser-host.ts';
import { startOrigin } from '../../support/origin.ts';

export const FRESH = { 'Cache-Control': 'max-age=3600' };

export function json(value: unknown, headers = {}) {
  return {
    headers: { ...FRESH, 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(value),
  };
}

export function redirect(location: string) {
  return { status: 301, headers: { ...FRESH, Location: location } };
}

/** Runs axe on the page as it stands. Only the colours differ in the dark, so only they are checked twice. */
export async function expectAccessible(page: Page, name: string) {
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
    if (colorScheme === 'dark') axe.withRules(['color-contrast', 'link-in-text-block']);
    const { violations } = await axe.analyze();
    const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
    expect.soft(faults, `${name}, ${colorScheme}`).toEqual([]);
  }
}

/** The window's parts, by the names that a screen reader gives them. */
export function windowOf(page: Page) {
  const grid = page.getByRole('grid', { name: 'Entries' });
  const rows = grid.getByRole('rowgroup').getByRole('row');
  const details = page.getByRole('region', { name: 'Entry details' });
  return {
    grid,
    rows,
    details,
    row: (text: string) => rows.filter({ hasText: text }),
    filter: page.getByRole('combobox', { name: 'Filter entries' }),
    toast: page.getByRole('region', { name: 'Notifications' }),
    dialog: page.getByRole('dialog'),
    button: (name: string) => page.getByRole('button', { name, exact: true }),
    showTab: (name: string) => details.getByRole('tab', { name }).click(),
    showView: (name: string) =>
      page.getByRole('navigation', { name: 'Views' }).getByRole('button', { name }).click(),
  };
}

interface Fixtures {
  origin: Awaited<ReturnType<typeof startOrigin>>;
  host: BrowserHost;
  /** The window, open on an empty cache. */
  ui: ReturnType<typeof windowOf>;
  /** Fetches paths of the origin into the cache, behind the window's back. */
  store(paths: string[], headers?: [string, string][]): Promise<void>;
}

export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  origin: async ({}, use) => {
    const origin = await startOrigin();
    await use(origin);
    await origin.close();
  },
  // biome-ignore lint/correctness/noEmptyPattern: as above
  host: async ({}, use) => {
    const host = await startBrowserHost();
    await use(host);
    await host.stop();
  },
  ui: async ({ page, host }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(host.url);
    await use(windowOf(page));
    expect(errors).toEqual([]);
  },
  store: async ({ host, origin, request }, use) => {
    async function call(name: string, data: object) {
      const headers = { Authorization: `Bearer ${host.token}` };
      const response = await request.post(`${host.origin}/api/${name}`, { headers, data });
      return JSON.parse((await response.text()).trim().split('\n').at(-1)).output;
    }
    const cache = (await call('session', {})).caches[0].id;
    await use(async (paths, headers = []) => {
      for (const path of paths)
        await call('request', { cache, method: 'GET', url: origin.url(path), headers, mode: 'default' });
    });
  },
});
