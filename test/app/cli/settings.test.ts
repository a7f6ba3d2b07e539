import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Configuration } from '../../../main/settings/configuration.ts';
import { runCli, runCliJson } from '../../support/cli.ts';
import { startOrigin } from '../../support/origin.ts';
import { startRelayingProxy } from '../../support/relaying-proxy.ts';
import { scratchFolder } from '../../support/scratch.ts';

function setUp() {
  const home = scratchFolder();
  return { home, cli: (line, options = {}) => runCli(line.split(' '), { home, ...options }) };
}

async function startServers() {
  const [origin, proxy] = [await startOrigin({ '/a': { body: 'a' } }), await startRelayingProxy()];
  onTestFinished(origin.close);
  onTestFinished(proxy.close);
  return { origin, proxy };
}

test('config sets, lists, gets and unsets, and simultaneous changes are all kept', async () => {
  const { cli, home } = setUp();
  await Promise.all([cli('config set timeout 2min'), cli('config set MAX_DECODED_BYTES 5mb')]);
  const { stdout } = await cli('config', { env: { CACHESCOPE_PROXY_FALLBACK_DIRECT: 'yes' } });
  expect(stdout).toMatch(
    /true +CACHESCOPE_PROXY_FALLBACK_DIRECT\n(?:.*default\n)+.*2 min +file\n.*5 MB +file/,
  );
  expect((await cli('config get TIMEOUT')).stdout).toBe('120\n');
  expect(await runCliJson(['config', 'unset', 'TIMEOUT'], { home })).toMatchObject({ value: 30 });
});

test.each([
  ['config set TIMEOUT soon', 1, 'TIMEOUT must be seconds'],
  ['config get TIMOUT', 1, 'Did you mean TIMEOUT?'],
  ['config set EXTRA_CA_CERTS missing.pem', 1, 'missing.pem cannot be read'],
  ['config set TIMEOUT', 2, 'config set NAME VALUE'],
  ['profiles use nowhere', 1, 'no proxy profile named “nowhere”'],
  ['profiles add a http://ada:s3cret@proxy.example:3128', 2, '--save-password'],
])('"%s" is refused', async (line, code, hint) => {
  expect(await setUp().cli(line)).toMatchObject({ code, stderr: expect.stringContaining(hint) });
});

test('a profile is added, used by fetch, and copied', async () => {
  const { cli } = setUp();
  const { origin, proxy } = await startServers();
  const address = `http://ada:s3cret@127.0.0.1:${proxy.port}`;
  await cli('profiles add office - --save-password', { stdin: `${address}\n` });
  expect((await cli('profiles use office')).stdout).toMatch(/office \* .*in a private file/);
  expect((await cli(`fetch ${origin.url('/a')}`)).stdout).toBe('a');
  expect(proxy.logins).toEqual(['ada:s3cret']);
  expect((await cli('profiles copy office')).stdout).not.toContain('s3cret');
  expect((await cli('profiles copy office --as curl --reveal')).stdout).toContain(address);
});

test('a password out of reach fails a request, even where falling back is allowed', async () => {
  const { cli, home } = setUp();
  const { origin, proxy } = await startServers();
  await new Configuration(home).profiles.save({
    name: 'office',
    proxy: { type: 'http', host: '127.0.0.1', port: proxy.port, user: 'ada', password: 's3cret' },
    bypass: '',
    savePasswordInFile: false,
  });
  writeFileSync(join(home, 'settings.json'), '{"PROXY_PROFILE": "office", "PROXY_FALLBACK_DIRECT": true}');
  expect(await cli(`fetch ${origin.url('/a')}`)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('The password of the proxy profile “office”'),
  });
});
