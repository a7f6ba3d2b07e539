import { expect } from '@playwright/test';
import { test } from './fixtures.ts';

const PAC = `function FindProxyForURL(url, host) {
  if (host === 'socks.example') return 'SOCKS5 127.0.0.1:1081';
  return host === 'near.example' ? 'DIRECT' : 'PROXY 127.0.0.1:3129; DIRECT';
}`;

test('the Proxy view takes the system’s proxy from a PAC script', async ({ launch, origin }) => {
  origin.routes['/proxy.pac'] = {
    headers: { 'Content-Type': 'application/x-ns-proxy-autoconfig' },
    body: PAC,
  };
  const { page, clickMenu } = await launch({ args: [`--proxy-pac-url=${origin.url('/proxy.pac')}`] });
  await page.getByRole('navigation', { name: 'Views' }).waitFor();
  await clickMenu('View', 'Proxy');
  async function take(target: string) {
    await page.getByRole('textbox', { name: 'Target' }).fill(target);
    await page.getByRole('button', { name: 'From system' }).click();
  }

  await take('https://far.example/');
  await expect(page.getByRole('textbox', { name: 'Host' })).toHaveValue('127.0.0.1');
  await expect(page.getByRole('textbox', { name: 'Port' })).toHaveValue('3129');

  await take('https://socks.example/');
  await expect(page.getByRole('combobox', { name: 'Type' })).toHaveValue('socks5h');

  await take('https://near.example/');
  await expect(page.getByText('The system connects to this target directly.')).toBeVisible();
});
