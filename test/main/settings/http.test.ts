import { existsSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultCachePath } from '../../../main/home.ts';
import { configurationOf } from '../../../main/settings/configuration.ts';
import { Http } from '../../../main/settings/http.ts';
import { freePort } from '../../support/daemon.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

async function setUp(options) {
  const home = scratchFolder();
  vi.stubEnv('CACHESCOPE_HOME', home);
  const origin = await startOrigin({
    '/': { headers: { 'Cache-Control': 'no-store' } },
    '/silent': () => {},
  });
  const http = new Http(options);
  onTestFinished(async () => {
    await http.close();
    await origin.close();
  });
  const get = async (path = '/') => (await http.request(origin.url(path))).cache;
  return { home, http, origin, get, settings: configurationOf(home) };
}

test('with settings, a client uses the default cache and follows a rule that is added while it runs', async () => {
  const { home, origin, get, settings } = await setUp({ settings: true });
  expect([await get(), await get()]).toEqual(['miss', 'miss']);
  settings.set('RULES', [{ pattern: `${origin.url('/')}*`, mode: 'aggressive' }]);
  expect([await get(), await get()]).toEqual(['miss', 'hit']);
  expect(existsSync(defaultCachePath(home))).toBe(true);
});

test('it follows the timeout, the proxy profile and the offline switch', async () => {
  const { http, get, settings } = await setUp({ settings: true });
  settings.set('TIMEOUT', 0.1);
  expect(http.timeoutMs).toBe(100);
  await expect(get('/silent')).rejects.toMatchObject({ code: 'TIMEOUT' });
  settings.unset('TIMEOUT');
  const proxy = { type: 'http', host: '127.0.0.1', port: await freePort() };
  await settings.profiles.save({ name: 'closed', proxy, bypass: '' });
  settings.profiles.activate('closed');
  await expect(get()).rejects.toMatchObject({ code: 'PROXY_FAILED' });
  settings.set('OFFLINE', true);
  await expect(get()).rejects.toMatchObject({ code: 'OFFLINE' });
});

test('an option that is given wins', async () => {
  const cache = scratchFile();
  const { home, http, get, settings } = await setUp({
    settings: true,
    cache,
    offline: false,
    timeoutMs: 7000,
  });
  settings.set('OFFLINE', true);
  settings.set('TIMEOUT', 1);
  expect([await get(), http.timeoutMs]).toEqual(['miss', 7000]);
  expect([existsSync(cache), existsSync(defaultCachePath(home))]).toEqual([true, false]);
});

test('without the option, a client reads no settings and stores nothing', async () => {
  const { get, settings } = await setUp({});
  settings.set('OFFLINE', true);
  expect(await get()).toBe('bypass');
});
