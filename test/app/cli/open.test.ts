import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startBrowserHost } from '../../support/browser-host.ts';
import { ensureBuilt, runCliJson } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

beforeAll(() => ensureBuilt('renderer'), 120_000);

async function start(options) {
  const host = await startBrowserHost(options);
  onTestFinished(host.stop);
  return host;
}

test('open --browser serves the default cache until it is stopped', async () => {
  const { origin, token, home, stop } = await start();
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(`${origin}/api/session`, { method: 'POST', headers, body: '{}' });
  expect((await response.json()).output.caches).toMatchObject([{ location: join(home, 'cache.db') }]);
  expect((await stop()).code).toBe(0);
});

test('demo --json names a cache on which other commands work', async () => {
  const { line, home } = await start({ args: ['demo', '--json'] });
  const { cache, count, origins } = JSON.parse(line);
  const rows = await runCliJson(['ls', '--cache', cache], { home });
  expect(rows).toHaveLength(count);
  expect(origins).toContain(new URL(rows[0].url).origin);
});

describe.runIf(process.platform === 'linux')('where Electron cannot start, a browser is served', () => {
  async function reasonGiven(env) {
    const { stderr } = await (await start({ args: [], env: { WAYLAND_DISPLAY: '', ...env } })).stop();
    return stderr.split('\n')[0];
  }

  test('without a display', async () => {
    expect(await reasonGiven({ DISPLAY: '' })).toContain('because there is no display.');
  });

  test('without a binary', async () => {
    const env = { DISPLAY: ':0', ELECTRON_OVERRIDE_DIST_PATH: scratchFolder() };
    expect(await reasonGiven(env)).toContain('because there is no Electron binary at');
  });

  test('when the binary fails at once', async () => {
    const folder = scratchFolder();
    const script = '#!/bin/sh\necho "[1:FATAL:zygote.cc] No usable sandbox" >&2\nexit 1\n';
    writeFileSync(join(folder, 'electron'), script, { mode: 0o755 });
    const env = { DISPLAY: ':0', ELECTRON_OVERRIDE_DIST_PATH: folder };
    expect(await reasonGiven(env)).toContain('because Electron stopped (No usable sandbox).');
  });
});
