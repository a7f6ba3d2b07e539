import { execFile } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from '@playwright/test';
import { ROOT } from '../../app/installation.ts';
import { runCliJson } from '../support/cli.ts';
import { test } from './fixtures.ts';

/** Packages the app into `folder`, around the same Electron that the other tests run. */
async function buildPackage(folder: string) {
  const args = ['node_modules/electron-builder/cli.js', '--linux', 'dir', `-c.directories.output=${folder}`];
  // Playwright drives the main process through --inspect. Every other fuse is as released.
  args.push('-c.electronFuses.enableNodeCliInspectArguments=true');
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

function expectOnlyWhatItNeeds(resources: string) {
  const prebuilds = join(resources, 'app.asar.unpacked/node_modules/better-sqlite3/prebuilds');
  expect(readdirSync(prebuilds)).toEqual([`linux-${process.arch}.node`]);

  // An asar archive starts with its table of contents: a length at byte 12, then JSON.
  const archive = readFileSync(join(resources, 'app.asar'));
  const { files } = JSON.parse(archive.toString('utf8', 16, 16 + archive.readUInt32LE(12)));
  expect(Object.keys(files).sort()).toEqual(['LICENSE', 'dist', 'node_modules', 'package.json']);
}

test('the packaged app keeps a response over a restart (C23), and opens the files that it is given', async ({
  launch,
  home,
  origin,
}) => {
  test.setTimeout(300_000);
  const executablePath = await buildPackage(join(home, 'release'));
  expectOnlyWhatItNeeds(join(dirname(executablePath), 'resources'));

  await promisify(execFile)(process.execPath, [
    join(import.meta.dirname, 'start-packaged.ts'),
    executablePath,
  ]);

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

  for (const name of ['second.cachescope', 'finder.cachescope'])
    copyFileSync(join(home, 'cache.db'), join(home, name));
  const har = join(ROOT, 'test/fixtures/caches/har/capture.har');
  const { app, page } = await launch({ executablePath, args: [har] });
  await expect(page).toHaveTitle(/capture\.har/);

  // A second start hands its file over and ends. As plain Node, it would fail on that file instead.
  await promisify(execFile)(executablePath, ['second.cachescope'], {
    cwd: home,
    env: { ...process.env, CACHESCOPE_HOME: home, ELECTRON_RUN_AS_NODE: '1' },
    timeout: 30_000,
  });
  await expect(page).toHaveTitle(/second\.cachescope/);

  await app.evaluate(
    ({ app }, file) => app.emit('open-file', { preventDefault() {} }, file),
    join(home, 'finder.cachescope'),
  );
  await expect(page).toHaveTitle(/finder\.cachescope/);
});
