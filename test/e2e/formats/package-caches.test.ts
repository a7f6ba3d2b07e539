import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { runCliJson } from '../../support/cli.ts';
import { startOrigin } from '../../support/origin.ts';
import { du, noise, startNpmRegistry, writeFiles } from '../../support/registries.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** Deletes a package, and holds every size that is shown on the way against `du`. */
async function expectSizesAsDu(cache, filter, leastFreed) {
  const home = scratchFolder();
  const cachescope = (...args) => runCliJson([...args, '--cache', cache], { home });
  const before = du(cache);
  const stats = await cachescope('stats');
  expect(stats.diskBytes).toBe(before);
  expect(stats.bytes / before).toSatisfy((share) => share > 0.85 && share <= 1);

  const { freedBytes } = await cachescope('rm', filter, '--allow-changes');
  expect([freedBytes, (await cachescope('stats')).diskBytes]).toEqual([before - du(cache), du(cache)]);
  expect(freedBytes).toBeGreaterThan(leastFreed);
}

async function packagesIn(cache) {
  return (await runCliJson(['ls', '--cache', cache], { home: scratchFolder() }))
    .map((row) => row.package)
    .sort();
}

test('npm’s cache is named by package, has the sizes that du gives, and works after a delete', async () => {
  const sizes = { kettle: 2_000_000, '@shop/cups': 1_000_000 };
  const { origin, npm, cache } = await startNpmRegistry(scratchFolder(), sizes);
  onTestFinished(() => origin.close());
  const names = Object.keys(sizes);
  await npm('install', ...names);
  // This files the tarball under a second key.
  await npm('cache', 'add', 'kettle@1.0.0');
  await npm('pack', 'kettle@1.0.0');

  // npm has asked for the full list of versions and for the short one.
  expect(await packagesIn(cache)).toEqual([
    '@shop/cups',
    '@shop/cups@1.0.0',
    'kettle',
    'kettle',
    'kettle@1.0.0',
  ]);
  await expectSizesAsDu(cache, 'package:kettle@1.0.0', sizes.kettle);

  expect((await npm('cache', 'verify')).stdout).not.toMatch(/Missing|Corrupted|garbage-collected/);
  origin.requests.length = 0;
  await npm('install', '--prefer-offline', ...names);
  expect(origin.requests.map(({ url }) => url).filter((url) => url.endsWith('.tgz'))).toEqual([
    '/kettle/-/kettle-1.0.0.tgz',
  ]);
}, 60_000);

test('pip’s cache is named by content, has the sizes that du gives, and works after a delete', async () => {
  const folder = scratchFolder();
  const origin = await startOrigin();
  onTestFinished(() => origin.close());
  const headers = { 'Cache-Control': 'max-age=3600', ETag: '"1"' };
  for (const name of ['tea_pot', 'saucer']) {
    const [info, wheel] = [`${name}-1.2.dist-info`, `${name}-1.2-py3-none-any.whl`];
    writeFiles(folder, {
      [`${name}/data`]: noise(name, 1_500_000),
      [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1.2\n`,
      [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      [`${info}/RECORD`]: '',
    });
    execFileSync('/usr/bin/python3', ['-m', 'zipfile', '-c', wheel, name, info], { cwd: folder });
    origin.routes[`/${wheel}`] = { headers, body: readFileSync(join(folder, wheel)) };
    origin.routes[`/simple/${name.replace('_', '-')}/`] = {
      headers: { ...headers, 'Content-Type': 'text/html' },
      body: `<!DOCTYPE html><a href="/${wheel}">${wheel}</a>`,
    };
  }
  const options = [
    '--isolated',
    '--disable-pip-version-check',
    '--cache-dir',
    'pip',
    '--trusted-host',
    '127.0.0.1',
    '-i',
    origin.url('/simple'),
  ];
  const download = () =>
    promisify(execFile)(
      '/usr/bin/python3',
      ['-m', 'pip', 'download', ...options, '-d', scratchFolder(), 'tea-pot', 'saucer'],
      { cwd: folder },
    );
  await download();

  const cache = join(folder, 'pip', 'http');
  expect(await packagesIn(cache)).toEqual(['saucer', 'saucer@1.2', 'tea-pot', 'tea-pot@1.2']);
  await expectSizesAsDu(cache, 'package:tea-pot', 1_500_000);
  origin.requests.length = 0;
  await download();
  expect(origin.requests.map(({ url }) => url).filter((url) => url.endsWith('.whl'))).toEqual([
    '/tea_pot-1.2-py3-none-any.whl',
  ]);
}, 60_000);
