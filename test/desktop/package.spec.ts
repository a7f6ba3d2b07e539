import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from '@playwright/test';
import { ROOT } from '../../app/installation.ts';
import { runCliJson } from '../support/cli.ts';
import { test } from './fixtures.ts';

/** Packages the app into `folder`, around the same Electron that the other tests run. */
async function buildPackage(folder: string) {
  const args = ['node_modules/electron-builder/cli.js', '--linux', 'dir', `-c.directories.output=${folder}`];
  const runtime = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  if (runtime) {
    const version = readFileSync(join(runtime, 'version'), 'utf8').trim();
    args.push(`-c.electronDist=${runtime}`, `-c.electronVersion=${version}`);
  }
  await promisify(execFile)(process.execPath, args, { cwd: ROOT });
  return join(
    folder,
    process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`,
    'cachescope',
  );
}

test('the packaged app stores a response, and has it after a restart (C23)', async ({
  launch,
  home,
  origin,
}) => {
  test.setTimeout(300_000);
  const executablePath = await buildPackage(join(home, 'release'));

  for (const source of [/nothing was stored/i, /stored response is fresh/i]) {
    const { app, page, request } = await launch({ executablePath });
    expect(await app.evaluate(({ app }) => app.isPackaged)).toBe(true);
    await request(origin.url('/item'));
    await expect(page.getByText(source).first()).toBeVisible();
    await app.close();
  }

  // Node opens the file that Electron wrote, with no rebuild in between.
  expect((await runCliJson(['fetch', origin.url('/item')], { home })).cache).toBe('hit');
  expect(origin.requests).toHaveLength(1);
});
