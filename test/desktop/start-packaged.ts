import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, expect } from '@playwright/test';

// Usage: node test/desktop/start-packaged.ts [EXECUTABLE]
// Starts the app as it is released, on any system, and sees it list a cache that needs SQLite.

const PACKAGED = {
  linux: 'release/linux-unpacked/cachescope',
  darwin: `release/mac${process.arch === 'arm64' ? '-arm64' : ''}/Cachescope.app/Contents/MacOS/Cachescope`,
  win32: 'release/win-unpacked/Cachescope.exe',
};
const HAR = join(import.meta.dirname, '../fixtures/caches/har/capture.har');

const home = mkdtempSync(join(tmpdir(), 'cachescope-'));
const app = spawn(process.argv[2] ?? PACKAGED[process.platform], ['--remote-debugging-port=0', HAR], {
  env: { ...process.env, CACHESCOPE_HOME: home },
  stdio: ['ignore', 'inherit', 'pipe'],
});
const ended = once(app, 'exit');
try {
  let log = '';
  const address = () => /ws:\/\/\S+(?=\s)/.exec(log)?.[0];
  for await (const [chunk] of on(app.stderr, 'data', {
    close: ['end'],
    signal: AbortSignal.timeout(60_000),
  })) {
    log += chunk;
    if (address()) break;
  }
  assert.ok(address(), `The app ended before it showed a window:\n${log}`);
  const [context] = (await chromium.connectOverCDP(address())).contexts();
  const page = context.pages()[0] ?? (await context.waitForEvent('page'));
  await expect(page.getByRole('row').filter({ hasText: '200' }).first()).toBeVisible({ timeout: 30_000 });
  await context.browser().close();
  console.log('The packaged app started, and listed a cache.');
} finally {
  app.kill();
  await ended;
  rmSync(home, { recursive: true, force: true, maxRetries: 10 });
}
