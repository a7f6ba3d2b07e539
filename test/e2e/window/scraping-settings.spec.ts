import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { expectAccessible, json, test } from './fixtures.ts';

test('rules, throttles, quotas and the offline switch', async ({ page, ui, host, origin, store }) => {
  const saved = () => JSON.parse(readFileSync(join(host.home, 'settings.json'), 'utf8'));
  const cell = (name: string) => page.getByLabel(name, { exact: true });
  const enter = async (name: string, text: string) => {
    await cell(name).fill(text);
    await cell(name).press('Enter');
  };
  const offline = page.getByRole('banner').getByRole('switch', { name: 'Work offline' });
  await expect(offline).toContainText('Off');

  await ui.showView('Settings');
  await ui.button('Add a rule').click();
  await expect(cell('URL pattern of rule 1')).toBeFocused();
  await enter('URL pattern of rule 1', 'example.org');
  await cell('Caching of rule 1').selectOption('Never store');
  await ui.button('Add a rule').click();
  await enter('URL pattern of rule 2', 'example.org/docs/*');
  await enter('Max age of rule 2', '2h');
  await enter('Ignored parameters of rule 2', 'utm_*, sid');
  await page.getByLabel('Try a URL').fill('example.org/docs/a?utm_source=x&p=2');
  await expect(page.getByText('Rule 1 matches: Never store')).toBeVisible();
  await ui.button('Move rule 2 up').click();
  await expect(page.getByText(/for 2 h.*looked up as https:\/\/example.org\/docs\/a\?p=2/)).toBeVisible();

  await ui.button('Add a throttle').click();
  await enter('Host of throttle 1', '127.0.0.1');
  await enter('Per hour of throttle 1', 'lots');
  await expect(page.getByRole('alert')).toContainText('perHour in row 1 must be a whole number');
  await enter('Per hour of throttle 1', '3');
  await enter('Per day of throttle 1', '1000');
  await expect.poll(() => saved().THROTTLES).toEqual([{ host: '127.0.0.1', perHour: 3, perDay: 1000 }]);
  await expectAccessible(page, 'tables');

  await ui.button('Remove rule 2').click();
  await expect
    .poll(() => saved().RULES)
    .toEqual([
      { pattern: 'example.org/docs/*', mode: 'aggressive', maxAge: 7200, ignoreParams: ['utm_*', 'sid'] },
    ]);

  origin.routes['*'] = json({});
  await store(['/a', '/b', '/a']);
  await expect(offline).toContainText('Off · connected');
  await ui.showView('Overview');
  await expect(page.getByRole('region', { name: 'Quotas' })).toContainText('1 left of 3 an hour');

  await offline.click();
  await expect(offline).toBeChecked();
  await store(['/c']);
  expect(origin.requests).toHaveLength(2);
  await expectAccessible(page, 'quotas');

  await ui.button('Edit throttles').click();
  await expect(ui.button('Add a throttle')).toBeFocused();
});
