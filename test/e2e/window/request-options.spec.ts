import { expect } from '@playwright/test';
import { createAuthority } from '../../support/certificates.ts';
import { startOrigin } from '../../support/origin.ts';
import { expectAccessible, redirect, test } from './fixtures.ts';

test.beforeEach(async ({ page, ui }) => {
  await ui.showView('Request');
  await page.getByText('Options', { exact: true }).click();
});

const hopsOf = (page) => page.getByRole('list', { name: 'Hops' }).getByRole('listitem');

async function send(page, url: string) {
  await page.getByRole('textbox', { name: 'URL', exact: true }).fill(url);
  await page.getByRole('button', { name: 'Send', exact: true }).click();
}

async function pick(page, label: string, content: string | Buffer) {
  const chooser = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: `${label}:` }).click();
  await (await chooser).setFiles({
    name: `${label}.pem`,
    mimeType: 'text/plain',
    buffer: Buffer.from(content),
  });
}

test('credentials answer a challenge, and are then forgotten', async ({ page, origin }) => {
  const challenge = (value) => ({ status: 401, headers: { 'WWW-Authenticate': value } });
  origin.routes['/'] = ({ headers }) =>
    headers.authorization === `Basic ${btoa('ada:sesame')}` ? { body: 'in' } : challenge('Basic realm="r"');
  origin.routes['/odd'] = challenge('Digest realm="open');
  await page.getByLabel('User').fill('ada');
  await page.getByLabel('Password').fill('sesame');
  await send(page, origin.url());
  await expect(hopsOf(page).last()).toContainText('200');
  await send(page, origin.url('/odd'));
  await expect(hopsOf(page)).toContainText(/malformed/);
  expect(
    await page.evaluate(() => JSON.stringify([document.body.textContent, localStorage, sessionStorage])),
  ).not.toContain('sesame');
  await expectAccessible(page, 'options');

  await page.getByLabel('User').clear();
  await page.getByLabel('Password').clear();
  await send(page, origin.url());
  await expect(hopsOf(page)).toContainText('401');
  expect(origin.requests.at(-1).headers.authorization).toBeUndefined();
});

test('options hold while the section is closed, which names them', async ({ page, origin }) => {
  Object.assign(origin.routes, { '/old': redirect('/new'), '/silent': () => {} });
  await page.getByLabel('Follow').selectOption('None');
  await page.getByLabel('Timeout').fill('0.5');
  await page.getByText('follows no redirects · timeout 0.5 s').click();
  await send(page, origin.url('/old'));
  await expect(hopsOf(page)).toHaveText([/301/]);
  await send(page, origin.url('/silent'));
  await expect(page.getByRole('alert')).toContainText('127.0.0.1');
});

test('certificates are picked from files', async ({ page }) => {
  const authority = await createAuthority();
  const client = await authority.issue(['ada']);
  const tls = {
    ...(await authority.issue()),
    ca: authority.cert,
    requestCert: true,
    rejectUnauthorized: false,
  };
  const origin = await startOrigin(
    { '/': ({ socket }) => ({ body: `known: ${socket.authorized}` }) },
    { tls },
  );
  try {
    await page.getByLabel('Verify the server').uncheck();
    await send(page, origin.url());
    await expect(page.getByLabel('Body text')).toContainText('known: false');
    await page.getByLabel('Verify the server').check();
    await send(page, origin.url());
    await expect(page.getByRole('alert')).toContainText('certificate');

    await pick(page, 'Authority', 'notes');
    await expect(page.getByText('Authority.pem is not PEM')).toBeVisible();
    await pick(page, 'Authority', Buffer.from(`\ufeff${authority.cert}`, 'utf16le'));
    await pick(page, 'Certificate', client.cert);
    await pick(page, 'Key', client.key);
    await expect(page.getByRole('button', { name: 'Remove Key.pem' })).toBeVisible();
    await send(page, origin.url());
    await expect(page.getByLabel('Body text')).toContainText('known: true');
  } finally {
    await origin.close();
  }
});
