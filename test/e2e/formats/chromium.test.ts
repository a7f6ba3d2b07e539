import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../../tools/find-chromium.ts';
import { runCli, runCliJson } from '../../support/cli.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

const FILM = createHash('shake256', { outputLength: 2_500_000 }).update('film').digest();
const FRESH = { 'Cache-Control': 'max-age=600', ETag: '"1"', 'Accept-Ranges': 'bytes' };
/** The ranges that the page asks for, of each path. */
const RANGES = {
  '/whole': ['0-1199999', '1200000-2499999'],
  '/start': ['0-70000'],
  '/gaps': ['0-4095', '2097152-2101247'],
};

function serveRange({ headers }) {
  const [first, last] = headers.range.match(/\d+/g).map(Number);
  const range = { 'Content-Range': `bytes ${first}-${last}/${FILM.length}` };
  return { status: 206, headers: { ...FRESH, ...range }, body: FILM.subarray(first, last + 1) };
}

test.each(['simple', 'blockfile', 'sql'])(
  'ranges that Chromium has stored in its %s backend are read',
  async (backend) => {
    const page = { headers: { ...FRESH, 'Content-Type': 'text/html' }, body: '<p>Films' };
    const origin = await startOrigin({ '/': page, '/favicon.ico': { status: 404 }, '*': serveRange });
    onTestFinished(() => origin.close());
    const [home, profile] = [scratchFolder(), scratchFolder()];
    const browser = await chromium.launchPersistentContext(profile, {
      executablePath: findChromium(),
      args: [`--enable-features=DiskCacheBackendExperiment:backend/${backend}`],
    });
    try {
      const tab = await browser.newPage();
      await tab.goto(origin.url('/'));
      // Asked for again, a range comes from the cache, so by then it has been written.
      await tab.evaluate(async (ranges) => {
        for (const [path, list] of Object.entries(ranges))
          for (const range of [...list, ...list])
            await (await fetch(path, { headers: { Range: `bytes=${range}` } })).arrayBuffer();
      }, RANGES);
    } finally {
      await browser.close();
    }

    const cache = ['--cache', join(profile, 'Default/Cache')];
    const rows = await runCliJson(['ls', ...cache], { home });
    const rowOf = (path) => rows.find(({ url }) => url === origin.url(path));
    const cat = (path) => runCli(['cat', rowOf(path).id, ...cache], { home });
    expect((await runCli(['stats', ...cache], { home })).stdout.toLowerCase()).toContain(
      `(${backend} cache)`,
    );
    expect(Object.keys(RANGES).map((path) => rowOf(path).size)).toEqual([FILM.length, 70_001, 8192]);
    expect((await cat('/')).stdout).toBe('<p>Films');
    expect((await cat('/whole')).bytes.equals(FILM)).toBe(true);
    const start = await cat('/start');
    expect([start.bytes.equals(FILM.subarray(0, 70_001)), start.stderr]).toEqual([
      true,
      expect.stringContaining('bytes 0–70000'),
    ]);
    expect(await cat('/gaps')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('gaps'),
    });
  },
);
