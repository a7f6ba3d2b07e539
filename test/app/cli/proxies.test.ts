import { expect, test } from 'vitest';
import { Configuration } from '../../../main/settings/configuration.ts';
import { parseProxy } from '../../../shared/proxy/parse.ts';
import { runCli, runCliJson } from '../../support/cli.ts';
import { testOrigin } from '../../support/client.ts';
import { freePort } from '../../support/daemon.ts';
import { setUp } from './fixture.ts';

/** An HTTP proxy that answers every request itself. */
async function setUpProxy() {
  const fixture = await setUp({ '/': { body: 'direct' } });
  const proxy = await testOrigin({ '*': { headers: { Via: '1.1 mock' }, body: 'proxied' } });
  return {
    ...fixture,
    target: fixture.origin.url(),
    working: `127.0.0.1:${proxy.port}`,
    closed: `127.0.0.1:${await freePort()}`,
  };
}

test('test-proxy shows steps, a waterfall and a masked transcript', async () => {
  const { cli, working, target } = await setUpProxy();
  const { code, stdout } = await cli('test-proxy', `ada:hunter2@${working}`, '--target', target, '-v');
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /ok +TCP.*█.*Transcript.*> GET http:.*\n {2}> Host: .*Via: 1.1 mock.*It works: 200 OK/s,
  );
  expect(stdout).not.toMatch(new RegExp(`hunter2|${btoa('ada:hunter2')}`));
});

test('test-proxy exits with 1 when the proxy fails, even if a direct connection works', async () => {
  const { cli, closed, target } = await setUpProxy();
  const { code, stdout } = await cli('test-proxy', closed, '--target', target, '--compare', '--json');
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    diagnosis: { code: 'port-closed' },
    direct: { ok: true },
  });
  expect(JSON.parse(stdout).steps.at(-1)).toMatchObject({
    step: 'tcp',
    ok: false,
    ms: expect.any(Number),
    detail: expect.any(String),
  });
});

test('test-proxy gives the corrected URL', async () => {
  const { cli, working, target } = await setUpProxy();
  const { stdout } = await cli('test-proxy', `socks5://${working}`, '--target', target);
  expect(stdout).toMatch(new RegExp(`FAIL.*Problem:.*Remedy:.*Use: +http://${working}`, 's'));
});

test('route and test-proxy follow the environment, and name the rule', async () => {
  const { home, working, target } = await setUpProxy();
  const options = { home, env: { HTTP_PROXY: `ada:hunter2@${working}`, no_proxy: '.corp.example' } };
  const route = { proxy: `http://ada:••••••@${working}`, rule: expect.stringContaining('HTTP_PROXY') };
  expect(await runCliJson(['route', target], options)).toMatchObject(route);
  expect(await runCliJson(['test-proxy', '--target', target], options)).toMatchObject({ ok: true, ...route });
  const { stdout } = await runCli(['route', 'http://wiki.corp.example/'], options);
  expect(stdout).toBe('direct\nno_proxy lists .corp.example.\n');
});

test('profiles are tested by name or all at once, and the active one is used', async () => {
  const { cli, json, home, working, closed, target } = await setUpProxy();
  const { profiles } = new Configuration(home);
  for (const [name, proxy] of Object.entries({ work: working, old: closed, locked: `ada:pw@${working}` }))
    await profiles.save({ name, proxy: parseProxy(proxy), bypass: '', savePasswordInFile: false });
  expect(await json('test-proxy', '--profile', 'work', '--target', target)).toMatchObject({ ok: true });

  const { code, stdout } = await cli('test-proxy', '--all', '--target', target);
  expect(code).toBe(1);
  expect(stdout).toMatch(/work +ok.*old +FAIL.*locked +FAIL.*old: Nothing listens.*locked: The password/s);

  profiles.activate('work');
  expect((await cli('fetch', target)).stdout).toBe('proxied');
  expect((await cli('fetch', target, '--no-proxy')).stdout).toBe('direct');
});

test('fetch takes the proxy from its flags before the environment', async () => {
  const { home, working, closed, target } = await setUpProxy();
  const fetch = async (env: NodeJS.ProcessEnv, ...flags: string[]) =>
    (await runCli(['fetch', target, ...flags], { home, env })).stdout;
  expect(await fetch({ http_proxy: working })).toBe('proxied');
  expect(await fetch({ http_proxy: working }, '--no-proxy')).toBe('direct');
  expect(await fetch({ http_proxy: closed, no_proxy: '*' }, '--proxy', working)).toBe('proxied');
});

test('fetch goes direct after a failed proxy only when asked, and says so', async () => {
  const { cli, closed, target } = await setUpProxy();
  expect(await cli('fetch', target, '--proxy', closed)).toMatchObject({ code: 1, stdout: '' });
  expect(await cli('fetch', target, '--proxy', closed, '--fallback-direct')).toMatchObject({
    code: 0,
    stdout: 'direct',
    stderr: expect.stringContaining('direct'),
  });
});

test('wrong usage exits with 2, and never repeats a password', async () => {
  const { cli, working, target } = await setUpProxy();
  for (const args of [
    ['test-proxy', working],
    ['test-proxy', working, '--all', '--target', target],
    ['test-proxy', 'ada:hunter2', '--target', target],
    ['fetch', target, '--proxy', 'ada:hunter2'],
    ['fetch', target, '--proxy', ''],
  ]) {
    expect(await cli(...args)).toMatchObject({ code: 2, stderr: expect.not.stringContaining('hunter2') });
  }
});
