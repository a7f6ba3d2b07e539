import { expect, type Page } from '@playwright/test';
import { startBrowserHost } from '../../support/browser-host.ts';
import { createAuthority } from '../../support/certificates.ts';
import { startOrigin } from '../../support/origin.ts';
import { startHttpProxy, startSilentServer, startSocksProxy } from '../../support/proxies.ts';
import { test as base, expectAccessible } from './fixtures.ts';

const LOGIN = { user: 'ada', password: 'tea-for-2' };

function viewOf(page: Page) {
  const field = (name: string) => page.getByRole('textbox', { name, exact: true });
  const result = page.getByRole('region', { name: 'Test result' });
  const steps = result.getByRole('list', { name: 'Steps', exact: true }).getByRole('listitem');
  return {
    field,
    result,
    steps,
    password: field('Password'),
    verdict: result.getByRole('status').first(),
    way: (name: string) =>
      page.getByRole('navigation', { name: 'Profiles' }).getByRole('listitem').filter({ hasText: name }),
    paste: (text: string) => field('Paste a proxy').fill(text),
    test: () => page.getByRole('button', { name: 'Test', exact: true }).click(),
    async saveAs(name: string) {
      await page.getByRole('button', { name: 'Save…' }).click();
      await field('Name').fill(name);
      await page.keyboard.press('Enter');
      await expect(page.getByRole('heading', { name, exact: true })).toBeVisible();
    },
  };
}

async function startProxies() {
  return {
    http: await startHttpProxy(LOGIN),
    socks: await startSocksProxy(),
    silent: await startSilentServer(),
  };
}

const test = base.extend<{
  proxies: Awaited<ReturnType<typeof startProxies>>;
  view: ReturnType<typeof viewOf>;
  hasEnvironmentProxy: boolean;
}>({
  hasEnvironmentProxy: [false, { option: true }],
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  proxies: async ({}, use) => {
    const proxies = await startProxies();
    await use(proxies);
    for (const proxy of Object.values(proxies)) await proxy.close();
  },
  host: async ({ proxies, hasEnvironmentProxy }, use) => {
    const http_proxy = hasEnvironmentProxy ? `http://ada:tea-for-2@127.0.0.1:${proxies.http.port}` : '';
    const host = await startBrowserHost({ env: { http_proxy, no_proxy: '.corp.example' } });
    await use(host);
    await host.stop();
  },
  view: async ({ page, ui, origin }, use) => {
    origin.routes['/'] = { body: 'hello' };
    await ui.showView('Proxy');
    const view = viewOf(page);
    await view.field('Target').fill(origin.url('/'));
    await use(view);
  },
});

test('a pasted proxy fills the fields, and its test shows each step and no secret', async ({
  page,
  ui,
  view,
  proxies,
  origin,
}) => {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  const line = ` export https_proxy="http://ada:tea-for-2@127.0.0.1:${proxies.http.port}"\n`;
  await page.evaluate((text) => navigator.clipboard.writeText(text), line);
  await view.field('Paste a proxy').press('ControlOrMeta+v');
  await expect(view.field('Paste a proxy')).toHaveValue('');
  await expect(view.field('Port')).toHaveValue(String(proxies.http.port));
  await expect(view.field('User')).toHaveValue('ada');

  await view.test();
  await expect(view.verdict).toContainText('The proxy works.');
  await expect(view.steps).toContainText(['TCP passed', 'Login passed', 'Response passed']);
  await expect(view.result.getByRole('term')).toContainText([/via/i]);
  await view.result.getByText('Transcript', { exact: true }).click();
  await expect(view.result).toContainText(/Proxy-Authorization: Basic •+/i);
  await expect(view.result).not.toContainText(btoa('ada:tea-for-2'));

  await page.reload();
  await ui.showView('Proxy');
  await expect(view.field('Target')).toHaveValue(origin.url('/'));
});

test('text that is no proxy, and a port that is none, are explained', async ({ page, view }) => {
  await view.paste('http://127.0.0.1/proxy.pac');
  await expect(page.getByRole('alert')).toContainText('PAC script');
  await view.field('Host').fill('127.0.0.1');
  await view.field('Port').fill('99999');
  await view.test();
  await expect(view.verdict).toContainText('from 1 to 65535');
});

test('a wrong login fails at its step, and a direct connection clears the target', async ({
  ui,
  view,
  proxies,
}) => {
  await view.paste(`127.0.0.1:${proxies.http.port}:ada:coffee`);
  await view.test();
  await expect(view.verdict).toContainText('refused the user or the password');
  await expect(view.steps.last()).toContainText('Login failed');
  await ui.button('Compare with direct').click();
  await expect(view.result).toContainText('The target answers directly');
});

test('SOCKS given as HTTP is put right in one click', async ({ ui, view, proxies }) => {
  await view.paste(`127.0.0.1:${proxies.socks.port}`);
  await view.test();
  await ui.button('Switch to SOCKS5 and test again').click();
  await expect(view.verdict).toContainText('The proxy works.');
  await expect(view.result).toContainText(/Through socks5h?:/);
});

test('steps appear while the test runs, and it can be cancelled', async ({ ui, view, proxies }) => {
  await view.paste(`socks5://127.0.0.1:${proxies.silent.port}`);
  await view.test();
  await expect(view.steps).toContainText(['TCP passed', 'Handshake running']);
  await ui.button('Cancel').click();
  await expect(view.verdict).toContainText('stopped at Handshake');
});

test('an untrusted certificate shows its issuer, and leads to the setting', async ({
  page,
  ui,
  view,
  proxies,
}) => {
  const secure = await startOrigin({}, { tls: await (await createAuthority('Acme Root')).issue() });
  try {
    await view.paste(`socks5://127.0.0.1:${proxies.socks.port}`);
    await view.field('Target').fill(secure.url('/'));
    await view.test();
    await expect(view.verdict).toContainText('Acme Root');
    await expect(view.result.getByRole('list', { name: 'Certificates' })).toBeVisible();
    await ui.button('Set EXTRA_CA_CERTS…').click();
    await expect(page.getByRole('heading', { name: 'Settings', level: 1 })).toBeVisible();
  } finally {
    await secure.close();
  }
});

test('profiles are saved, tested all at once, made active and deleted', async ({
  page,
  ui,
  view,
  proxies,
}) => {
  await view.paste(`127.0.0.1:${proxies.http.port}:ada:tea-for-2`);
  await view.field('Bypass for').fill('.lab.example');
  await view.saveAs('Office');
  await expect(view.password).toHaveValue('');
  await view.way('New proxy').click();
  await view.paste(`127.0.0.1:${proxies.http.port}`);
  await view.saveAs('Guest');

  await ui.button('Test all').click();
  await expect(view.way('Office')).toContainText('works in');
  await expect(view.way('Direct')).toContainText('works in');
  await expect(view.way('Guest')).toContainText('failed: Login');

  await view.way('Office').click();
  await ui.button('Make active').click();
  await expect(view.way('Office')).toContainText('Active');
  await ui.button('Which route will a URL take?').click();
  await expect(ui.dialog).toContainText('The profile “Office” is active.');
  await view.field('URL').fill('wiki.lab.example');
  await expect(ui.dialog).toContainText('The bypass list lists .lab.example.');
  await page.keyboard.press('Escape');

  await ui.button('Delete profile').click();
  await ui.button('Delete').click();
  await expect(view.way('Office')).toHaveCount(0);
  await expect(view.way('Environment')).toContainText('Active');
});

test('a profile is copied with its password only when asked', async ({ page, ui, view }) => {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await view.paste('127.0.0.1:3128:ada:tea-for-2');
  await view.saveAs('Office');
  await ui.button('Copy as…').click();
  await ui.button('curl').click();
  await expect(ui.dialog).toContainText(/curl --proxy .*ada:•+@/);
  await page.getByLabel('Include the password').check();
  await ui.button('Copy').click();
  await expect(ui.toast).toContainText('Copied');
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
    /^curl .*ada:tea-for-2@127.0.0.1:3128/,
  );
});

test.describe('with a proxy in the environment', () => {
  test.use({ hasEnvironmentProxy: true });

  test('it is tested, and fills the form, while its password stays off the page', async ({
    page,
    ui,
    view,
    host,
  }) => {
    await ui.button('From environment').click();
    await expect(view.field('User')).toHaveValue('ada');
    await view.test();
    await expect(view.verdict).toContainText('The proxy works.');

    await view.way('Environment').click();
    await view.test();
    await expect(view.verdict).toContainText('The proxy works.');
    await expect(view.result).toContainText('The environment sets http_proxy.');

    const url = await view.field('Target').inputValue();
    const testProxy = { via: { from: 'environment' }, target: url, timeoutMs: 5000 };
    for (const [name, data] of Object.entries({ environmentProxies: {}, route: { url }, testProxy })) {
      const headers = { Authorization: `Bearer ${host.token}` };
      const answer = await (await page.request.post(`${host.origin}/api/${name}`, { headers, data })).text();
      expect(answer).toContain('"user":"ada"');
      expect(answer).not.toContain('tea-for-2');
    }
  });
});

test('a failed test and its dialog pass axe', async ({ page, ui, view, proxies }) => {
  await view.paste(`127.0.0.1:${proxies.http.port}:ada:coffee`);
  await view.saveAs('Office');
  await ui.button('Test all').click();
  await ui.button('Compare with direct').click();
  await view.result.getByText('Transcript', { exact: true }).click();
  await expectAccessible(page, 'failed');
  await ui.button('Copy as…').click();
  await expectAccessible(page, 'copy');
});
