import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { globSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ROOT, versionOf } from '../../app/installation.ts';
import manifest from '../../package.json' with { type: 'json' };
import { findChromium } from '../../tools/find-chromium.ts';
import { EXAMPLES } from '../support/doc-examples.ts';
import { startOrigin } from '../support/origin.ts';
import { findNode, projectIn } from './project.ts';

const PAGE = {
  headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/html' },
  body: '<h1>Kettle</h1>',
};
const NEEDED = [
  /^(package\.json|README\.md|LICENSE)$/,
  /^dist\/([\w.-]+\.c?js|icon\.png|licenses\.md)$/,
  /^dist\/renderer\/(index\.html|licenses\.md|assets\/[\w.-]+\.(js|css|svg))$/,
  /^dist\/types(-cjs)?\/(.+\.d\.ts|package\.json)$/,
];

const scratch = mkdtempSync(join(tmpdir(), 'cachescope-package-'));
const origin = await startOrigin({ '*': PAGE });
let packed: { filename: string; files: { path: string }[] };

beforeAll(() => {
  const args = ['pack', '--json', '--pack-destination', scratch];
  [packed] = Object.values(JSON.parse(execFileSync('npm', args, { cwd: ROOT, encoding: 'utf8' })));
});

afterAll(async () => {
  await origin.close();
  rmSync(scratch, { recursive: true, force: true });
});

/** The packages that these files of the checkout load. */
function packagesLoadedBy(files: string[]) {
  const loading =
    /(?:^(?:import|export|\}).*from |^import |import\(|[rR]equire\S*\()['"]((?:@[\w-]+\/)?\w[\w.:-]*)/gm;
  const texts = files.map((file) => readFileSync(join(ROOT, file), 'utf8').replace(/^\s*\/\*.*?\*\//gms, ''));
  const names = texts.flatMap((text) => [...text.matchAll(loading)].map(([, name]) => name));
  return [...new Set(names)].filter((name) => !isBuiltin(name)).sort();
}

test('the tarball holds the built product, and nothing else', () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !NEEDED.some((pattern) => pattern.test(path)))).toEqual([]);
  expect(paths).toEqual(expect.arrayContaining(['LICENSE', manifest.main, 'dist/renderer/licenses.md']));
  expect(readFileSync(join(ROOT, 'dist/licenses.md'), 'utf8')).toMatch(/^## js-beautify .*\n\n.*MIT/m);
});

test.each([
  ['publint', ['run', '--strict']],
  ['attw', ['--no-definitely-typed']],
])('%s finds no fault in the tarball', (checker, args) => {
  const { status, stdout, stderr } = spawnSync(
    join(ROOT, 'node_modules/.bin', checker),
    [...args, join(scratch, packed.filename)],
    { encoding: 'utf8' },
  );
  expect(status, stdout + stderr).toBe(0);
});

test('the runtime dependencies are what the programs load, and none is a library of the renderer', () => {
  const dependencies = Object.keys(manifest.dependencies).sort();
  const programs = packed.files.map(({ path }) => path).filter((path) => /^dist\/[^/]+\.js$/.test(path));
  expect(packagesLoadedBy(programs).filter((name) => name !== 'electron')).toEqual(dependencies);

  const ofRenderer = packagesLoadedBy(globSync('renderer/**/*.{ts,tsx}', { cwd: ROOT }));
  expect(ofRenderer).toContain('react');
  expect(ofRenderer.filter((name) => dependencies.includes(name))).toEqual([]);
});

describe.each([
  { major: 24, sqliteMajor: 13 },
  { major: 20, sqliteMajor: 12 },
])('installed on Node $major', ({ major, sqliteMajor }) => {
  const node = findNode(major);
  let project: ReturnType<typeof projectIn>;
  const cachescope = () => join(project.folder, 'node_modules/.bin/cachescope');

  beforeAll(async () => {
    if (node === undefined)
      throw new Error(`There is no Node ${major} on PATH. .ci/run shows how to get one.`);
    project = projectIn(join(scratch, `node${major}`), node);
    await project.install([
      join(scratch, packed.filename),
      `@types/node@${major}`,
      'typescript@5',
      'ky',
      'keyv',
    ]);
  });

  test('it brings fewer than 90 packages besides SQLite’s installer, and needs no peer', async () => {
    const found = async (selector) => JSON.parse(await project.run('npm', ['query', selector])).length;
    // Only better-sqlite3 12 has an installer.
    expect(
      (await found('#cachescope, #cachescope *')) - (await found('#prebuild-install, #prebuild-install *')),
    ).toBeLessThan(90);
    expect(manifest).not.toHaveProperty('peerDependencies');
  });

  test('CommonJS gets the library, and where Node allows it the same copy as an import', async () => {
    const expected = { cache: 'hit', heading: 'Kettle', isHttp: true };
    const required = async (...flags) =>
      JSON.parse(await project.run('node', [...flags, 'required.cjs', origin.url('/required')]));
    expect(await required()).toMatchObject({
      ...expected,
      isOneCopy: (await project.run('node', ['-p', 'process.features.require_module'])).includes('true'),
    });
    expect(await required('--no-experimental-require-module')).toEqual({ ...expected, isOneCopy: false });
  });

  test('run caches another program', async () => {
    const program = [
      'node',
      '-e',
      'fetch(process.argv[1]).then((r) => r.text()).then(console.log)',
      origin.url(`/run${major}`),
    ];
    for (const flags of [[], ['--offline']])
      expect(await project.run(cachescope(), ['run', ...flags, '--', ...program])).toContain('Kettle');
  });

  test.each([
    ['node10', 'es2022', 'types.ts'],
    ['node16', 'node16', 'types.ts'],
    ['node16', 'node16', 'required.cts'],
    ['bundler', 'es2022', 'types.ts'],
  ])('TypeScript 5 resolves the types under %s, with module %s, for %s', async (resolution, module, file) => {
    const options = `--noEmit --strict --skipLibCheck --esModuleInterop --target es2022 --moduleResolution ${resolution} --module ${module}`;
    expect(await project.run('tsc', [...options.split(' '), file])).toBe('');
  });

  test('the manual’s examples compile, with the DOM lib', async () => {
    mkdirSync(join(project.folder, 'examples'));
    const files = EXAMPLES.map(({ place, source }) => {
      const file = `examples/${place.replace(/\W/g, '-')}.ts`;
      writeFileSync(join(project.folder, file), source);
      return file;
    });
    const options = '--noEmit --strict --skipLibCheck --module nodenext --lib es2023,dom --types node'.split(
      ' ',
    );
    expect(await project.run('tsc', [...options, ...files])).toBe('');
  });

  test(`better-sqlite3 resolves to ${sqliteMajor}`, async () => {
    expect(await project.run('node', ['--version'])).toMatch(`v${major}.`);
    expect(Number.parseInt(versionOf(project.sqlite), 10)).toBe(sqliteMajor);
  });

  test('the command line misses, then hits', async () => {
    const args = ['fetch', origin.url('/cli'), '--json'];
    expect(JSON.parse(await project.run(cachescope(), args)).cache).toBe('miss');
    expect(JSON.parse(await project.run(cachescope(), args)).cache).toBe('hit');
  });

  test('the library stores in SQLite, and getSoup and the test doubles work', async () => {
    expect(JSON.parse(await project.run('node', ['library.js', origin.url('/library')]))).toEqual({
      statuses: ['miss', 'hit'],
      heading: 'Kettle',
      mocked: 'pong',
      isHttp: true,
    });
  });

  test.each(['es2023', 'es2023,dom'])('the types pass a strict check with lib %s', async (lib) => {
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const strictly = '--noEmit --strict --skipLibCheck false --module nodenext --types node'.split(' ');
    expect(await project.run(process.execPath, [tsc, ...strictly, '--lib', lib, 'types.ts'])).toBe('');
  });

  test('the inspector, having no Electron, shows an entry in a browser', async () => {
    await project.run(cachescope(), ['fetch', origin.url('/inspected')]);
    const host = spawn(cachescope(), ['--no-open'], { cwd: project.folder, env: project.env });
    const closed = once(host, 'close');
    onTestFinished(async () => {
      host.kill();
      await closed;
    });
    const [url] = await once(createInterface(host.stdout), 'line');

    const browser = await chromium.launch({ executablePath: findChromium() });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    expect(await page.getByRole('row').filter({ hasText: '/inspected' }).textContent()).toContain('200');
  });

  // Last, since it replaces the tarball. SQLite's binary stays, and need not be compiled again.
  test('from a git URL, it builds itself and caches', async () => {
    await project.run('npm', ['install', '--prefer-offline', '--no-audit', `git+${pathToFileURL(ROOT)}`]);
    expect(await project.run('npm', ['ls', 'cachescope'])).toContain('git+file');
    const args = ['fetch', origin.url('/git'), '--json'];
    for (const status of ['miss', 'hit'])
      expect(JSON.parse(await project.run(cachescope(), args)).cache).toBe(status);
    expect(JSON.parse(await project.run('node', ['library.js', origin.url('/git')])).statuses).toEqual([
      'miss',
      'hit',
    ]);
  }, 600_000);
});
