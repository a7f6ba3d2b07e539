import { expect, onTestFinished, test } from 'vitest';
import { InspectorThread } from '../../../app/worker/inspector-thread.ts';
import { Configuration } from '../../../main/settings/configuration.ts';
import { ensureBuilt } from '../../support/cli.ts';
import { memoryKeyring } from '../../support/keyring.ts';
import { scratchFolder } from '../../support/scratch.ts';

test('the worker seals a password with the keyring of the thread that started it', async () => {
  ensureBuilt('programs');
  const [home, keyring] = [scratchFolder(), memoryKeyring()];
  const thread = new InspectorThread({ home, version: '1.2.3', keyring });
  onTestFinished(() => thread.close());
  const proxy = { type: 'http', host: 'proxy.example', port: 3128, user: 'ada', password: 's3cret' };

  const list = await thread.call('saveProfile', { name: 'a', proxy, bypass: '', savePasswordInFile: false });
  expect(list).toMatchObject({ hasKeyring: true, profiles: [{ password: 'keyring' }] });
  expect((await new Configuration(home, { keyring }).profiles.withPassword('a')).proxy).toEqual(proxy);
});
