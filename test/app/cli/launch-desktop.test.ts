import { expect, test } from 'vitest';
import { downloadEnvironment, remedyFor } from '../../../app/cli/launch-desktop.ts';
import { explainLoadFailure } from '../../../main/store/sqlite/driver.ts';

test('Electron’s download is told to use a proxy that is set, unless the user has decided', () => {
  const told = (env) => downloadEnvironment(env).ELECTRON_GET_USE_PROXY;
  const HTTPS_PROXY = 'http://proxy.example:3128';
  expect([told({}), told({ HTTPS_PROXY }), told({ HTTPS_PROXY, ELECTRON_GET_USE_PROXY: '' })]).toEqual([
    undefined,
    'true',
    '',
  ]);
});

test('a sandbox helper that may not run gets its remedy', () => {
  const log =
    'FATAL:setuid_sandbox_host.cc(163)] The SUID sandbox helper binary was found, but is not configured correctly.';
  expect(remedyFor(log, '/my apps/electron')).toMatch(/chmod 4755 .*my apps.chrome-sandbox/);
  expect(remedyFor('Missing X server', '/electron')).toBeUndefined();
});

test('a glibc that is too old for SQLite’s binary gets a remedy that helps', () => {
  expect(explainLoadFailure("/lib64/libc.so.6: version `GLIBC_2.34' not found")).toContain(
    '--build-from-source',
  );
  expect(explainLoadFailure('was compiled against a different Node.js version')).toContain(
    'install Cachescope again',
  );
});
