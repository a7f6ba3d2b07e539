import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { startOrigin } from '../../support/origin.ts';
import { FRESH, json, test } from './fixtures.ts';

const typed = (type: string, body: string | Buffer) => ({
  headers: { ...FRESH, 'Content-Type': type },
  body,
});

test('a body shows pretty, raw and as hex, and names its charset', async ({ page, ui, origin, store }) => {
  origin.routes['/'] = json({ name: 'Zoë' });
  await store(['/']);
  await ui.rows.click();
  await ui.showTab('Body');
  await expect(page.getByLabel('Body text')).toContainText('"name": "Zoë"');
  await expect(ui.details).toContainText(/Read as utf-8, because/i);
  await ui.button('Raw').click();
  await expect(page.getByLabel('Body text')).toHaveText('{"name":"Zoë"}');
  await ui.button('Hex').click();
  await expect(ui.details).toContainText('00000000  7b 22 6e');
});

test('a 50 MB body is paged, searched and saved whole', async ({ page, ui, origin, store }) => {
  const body = Buffer.from(`${`${'hay '.repeat(24)}hay\n`.repeat(500_000)}the Needle\n`);
  origin.routes['/big.txt'] = typed('text/plain', body);
  await store(['/big.txt']);
  await ui.rows.click();
  await ui.showTab('Body');
  await expect(ui.details).toContainText(/Page 1 of \d+/);

  await page.getByLabel('Search the body').fill('needle');
  await expect(ui.details.locator('.match.current')).toHaveText('Needle');
  await expect(ui.details.getByText('500001')).toBeVisible();

  const download = page.waitForEvent('download');
  await ui.button('Save as…').click();
  expect(readFileSync(await (await download).path()).equals(body)).toBe(true);
});

function hostilePage(spy: string) {
  return `<!doctype html><html><head>
    <base href="${spy}"><meta http-equiv="refresh" content="0;url=${spy}refresh">
    <link rel="preconnect" href="${spy}"><link rel="dns-prefetch" href="${spy}">
    <link rel="stylesheet" href="${spy}sheet"><link rel="prefetch" href="${spy}prefetch">
    <style>@import "${spy}import"; @font-face { font-family: f; src: url(${spy}font) }
      body { font-family: f; background: url(${spy}background) }</style>
    <script src="${spy}script"></script></head>
    <body onload="console.log('script ran')"><h1>Hostile</h1>
    <script>console.log('script ran'); fetch('${spy}fetch')</script>
    <img src="${spy}img" srcset="${spy}srcset 2x" onerror="console.log('script ran')">
    <iframe src="${spy}frame"></iframe><iframe srcdoc="<link rel=preconnect href=${spy}>"></iframe>
    <object data="${spy}object"></object><video poster="${spy}poster" src="${spy}video"></video>
    <a href="${spy}link" ping="${spy}ping">a link</a>
    <form action="${spy}form"><button formaction="${spy}button">a button</button></form>
    <svg><image href="${spy}image"/><a xlink:href="${spy}svg-link"><text y="20">a drawn link</text></a></svg>
    <noscript><link rel="preconnect" href="${spy}"></noscript></body></html>`;
}

function hostileDrawing(spy: string) {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30" onload="console.log('script ran')">
    <script>console.log('script ran'); fetch('${spy}fetch')</script>
    <style>@import "${spy}import";</style><image href="${spy}image" width="9" height="9"/></svg>`;
}

test('hostile HTML and SVG run no script, and cause no request or connection', async ({
  page,
  ui,
  origin,
  store,
}) => {
  const spy = await startOrigin();
  const events = [];
  spy.server.on('connection', () => events.push('connection'));
  page.on('console', (message) => message.text() === 'script ran' && events.push('script'));
  page.on('popup', () => events.push('popup'));
  origin.routes['/page'] = typed('text/html', hostilePage(spy.url()));
  origin.routes['/drawing'] = typed('image/svg+xml', hostileDrawing(spy.url()));
  await store(['/page', '/drawing']);

  try {
    await ui.row('/page').click();
    await ui.showTab('Body');
    await ui.button('Preview').click();
    const preview = page.getByTitle('Page preview').contentFrame();
    for (const text of ['a link', 'a button', 'a drawn link']) await preview.getByText(text).click();
    await expect(preview.getByRole('heading')).toHaveText('Hostile');

    await ui.row('/drawing').click();
    await expect(ui.details).toContainText('40 × 30');
    // Nothing signals that a connection will not come, so give one the time to.
    await page.waitForTimeout(1000);
    expect(events).toEqual([]);
    expect(origin.requests).toHaveLength(2);
  } finally {
    await spy.close();
  }
});
