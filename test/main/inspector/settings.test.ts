import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Configuration } from '../../../main/settings/configuration.ts';
import { memoryKeyring } from '../../support/keyring.ts';
import { startRelayingProxy } from '../../support/relaying-proxy.ts';
import { FOR_A_MINUTE, startRig } from './rig.ts';

const ROUTES = { '/a': { headers: FOR_A_MINUTE, body: 'a' }, '/silent': () => new Promise(() => {}) };
const REFETCH = { selection: { filter: '' }, how: 'refetch' };

test('requests and re-fetches follow the active profile, with its password from the keyring', async () => {
  const keyring = memoryKeyring();
  const { home, inspector, call, fetch } = await startRig(ROUTES, { keyring });
  const proxy = await startRelayingProxy();
  onTestFinished(proxy.close);
  await fetch('/a');
  await call('refresh', REFETCH);
  expect(proxy.logins).toEqual([]);

  await new Configuration(home, { keyring }).profiles.save({
    name: 'office',
    proxy: { type: 'http', host: '127.0.0.1', port: proxy.port, user: 'ada', password: 's3cret' },
    bypass: '',
    savePasswordInFile: false,
  });
  await inspector.relay('activateProfile', { name: 'office' });
  expect(await call('refresh', REFETCH)).toMatchObject({ counts: { unchanged: 1 } });
  await fetch('/b');
  expect(proxy.logins).toEqual(['ada:s3cret', 'ada:s3cret']);
});

test('a re-fetch waits as long as TIMEOUT says', async () => {
  const { inspector, call, seed, origin } = await startRig(ROUTES);
  seed(origin.url('/silent'));
  await inspector.relay('changeSetting', { name: 'TIMEOUT', value: '100ms' });
  expect(await call('refresh', REFETCH)).toMatchObject({ counts: { failed: 1 } });
});

test('with a broken settings file, entries can be browsed and nothing is sent', async () => {
  const { home, inspector, call, seed, origin, fetch } = await startRig(ROUTES);
  writeFileSync(join(home, 'settings.json'), '{');
  const id = seed(origin.url('/a'), { body: 'kept' });
  expect(JSON.stringify(await call('bodyText', { id, pretty: false, page: 0 }))).toContain('kept');
  expect((await inspector.relay('settings', {})).problem).toContain('not valid JSON');
  await expect(fetch('/b')).rejects.toMatchObject({ code: 'INVALID_SETTING' });
});
