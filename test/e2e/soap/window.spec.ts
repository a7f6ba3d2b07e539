import { join } from 'node:path';
import { expect } from '@playwright/test';
import { Http } from '../../../main/settings/http.ts';
import { echo, envelope } from '../../support/soap.ts';
import { FRESH, test } from '../window/fixtures.ts';

test('a SOAP call shows both envelopes and is re-fetched, and a selector is tried on a page', async ({
  page,
  ui,
  origin,
  host,
  store,
}) => {
  origin.routes['/soap'] = echo;
  const header =
    '<w:Security xmlns:w="urn:w"><w:Username>ada</w:Username><w:Password>hunter2</w:Password></w:Security>';
  const body = envelope('<Echo><text>hello</text></Echo>', { header });
  const headers = { 'Content-Type': 'text/xml', SOAPAction: '"urn:echo/Echo"' };
  const http = new Http({ cache: join(host.home, 'cache.db') });
  await http.request(origin.url('/soap'), {
    method: 'POST',
    headers,
    body,
    aggressive: true,
    cachePost: true,
  });
  await http.close();

  const text = page.getByLabel('Body text');
  await ui.row('/soap').click();
  await expect(ui.details.getByTitle('SOAP operation Echo')).toBeVisible();
  await ui.showTab('Request');
  await expect(text).toContainText('<w:Password>••••••</w:Password>');
  await ui.button('Reveal secrets').click();
  await expect(text).toContainText('hunter2');
  await ui.showTab('Body');
  await expect(text).toContainText('EchoResponse');

  await ui.details.getByRole('button', { name: 'Re-fetch' }).click();
  await expect.poll(() => origin.requests.map((request) => request.body.toString())).toEqual([body, body]);
  expect(origin.requests[1].headers.soapaction).toBe(headers.SOAPAction);
  await page.reload();

  origin.routes['/shop'] = {
    headers: { ...FRESH, 'Content-Type': 'text/html' },
    body: '<ul><li><a href="/p/1" class="part">Diode <b>1N4148</b></a><li><a href="/p/2">&lt;img src=x&gt;</a></ul>',
  };
  await store(['/shop']);
  await ui.row('/shop').click();
  await ui.showTab('Body');
  await ui.button('Selector').click();
  const selector = page.getByLabel('CSS selector');
  await selector.fill('li > a[');
  await expect(ui.details.getByRole('alert')).toContainText('not a CSS selector');
  await selector.fill('li > a[href]');
  await expect(ui.details).toContainText('2 matches');
  const matches = ui.details.getByRole('list', { name: 'Matches' }).getByRole('listitem');
  await expect(matches).toContainText(['Diode 1N4148', '<img src=x>']);
  await matches.first().locator('summary').click();
  await expect(matches.first().getByText('<b>1N4148</b>')).toBeVisible();
  expect(origin.requests).toHaveLength(3);

  await ui.row('/soap').click();
  await expect(selector).toHaveValue('li > a[href]');
  await expect(ui.details).toContainText('Nothing matches');
});
