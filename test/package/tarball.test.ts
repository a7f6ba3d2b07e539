import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { globSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from '@playwright/test';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ROOT, versionOf } from '../../app/installation.ts';
import manifest from '../../package.json' with { type: 'json' };
import { findChromium } from '../../tools/find-chromium.ts';
import { startOrigin } from '../support/origin.ts';
import { findNode, projectIn } from './project.ts';

const PAGE = {
  headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'text/html' },
  body: '<h1>Kettle</h1>',
};
const NEEDED = [
  /^(package\.json|README\.md|LICENSE)$/,
  /^dist\/([\w-]+\.js|preload\.cjs|icon\.png)$/,
  /^dist\/renderer\/(index\.html|licenses\.md|assets\/[\w.-]+\.(js|css|svg))$/,
  /^dist\/types\/.+\.d\.ts$/,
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
  const texts = files.map((file) => readFileSync(join(ROOT, file), 'utf8'));
  const names = texts.flatMap((text) => [...text.matchAll(loading)].map(([, name]) => name));
  return [...new Set(names)].filter((name) => !isBuiltin(name)).sort();
}

test('the tarball holds the built product, and nothing else', () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !NEEDED.some((pattern) => pattern.test(path)))).toEqual([]);
  expect(paths).toEqual(expect.arrayContaining(['LICENSE', manifest.main, 'dist/renderer/licenses.md']));
});

test('the runtime dependencies are what the programs load, and none is a library of the renderer', () => {
  const dependencies = Object.keys(manifest.dependencies).sort();
  const programs = packed.files.map(({ path }) => path).filter((path) => /^dist\/[^/]+\.js$/.test(path));
  expect(packagesLoadedBy(programs).filter((name) => name !== 'electron')).toEqual(dependencies);

  const ofRenderer = packagesLoadedBy(globSync('renderer/**/*.{ts,tsx}', { cwd: ROOT }));
  expect(ofRenderer).toContain('react');
  // The contract's schemas run on both sides.
  expect(ofRenderer.filter((name) => name !== 'zod' && dependencies.includes(name))).toEqual([]);
});

const NODES = [
  { major: 24, sqliteMajor: 13, node: findNode(24) },
  { major: 20, sqliteMajor: 12, node: findNode(20) },
];
if (NODES[1].node === undefined) {
  console.warn(
    'There is no Node 20 on PATH, so installing on Node 20, with better-sqlite3 12, is NOT checked.',
  );
}

describe.each(NODES.filter(({ major, node }) => major === 24 || node !== undefined))(
  'installed on Node $major',
  ({ major, sqliteMajor, node }) => {
    let project: ReturnType<typeof projectIn>;
    const cachescope = () => join(project.folder, 'node_modules/.bin/cachescope');

    beforeAll(async () => {
      if (node === undefined) throw new Error(`There is no Node ${major}. Run this as npm run test:package.`);
      project = projectIn(join(scratch, `node${major}`), node);
      await project.install([join(scratch, packed.filename), `@types/node@${major}`]);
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
  },
);
