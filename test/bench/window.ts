import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { Inspector } from '../../main/inspector/inspector.ts';
import { connect } from '../../main/store/sqlite/driver.ts';
import type { Sort } from '../../shared/contract/calls.ts';
import { findChromium } from '../../tools/find-chromium.ts';
import { startBrowserHost } from '../support/browser-host.ts';
import { spawnCli } from '../support/cli.ts';
import { startOrigin } from '../support/origin.ts';
import { CRAWL_END_MS, largeCache } from './large-cache.ts';
import type { Figure } from './measure.ts';
import { reportFigures } from './measure.ts';

const MILLION = 1_000_000;
const SORTS = ['storedAt', 'expiresAt', 'url', 'status', 'contentType', 'size', 'hits'] as const;
const FILTERS = [
  'host:shop.example.com',
  'host:www.site-700.example',
  'status:200',
  'status:404',
  'is:fresh',
  'is:stale',
];
/** Half of the entries. */
const HALF = { filter: 'host:shop.example.com,api.example.org' };
const ROUNDS = 3;

const PARTS = {
  lists: benchLists,
  treemap: benchTreemap,
  search: benchSearch,
  changes: benchChanges,
  heap: benchHeap,
};

/** Measures the window's calls through the Inspector, and its heap in Chromium. */
export async function benchWindow(parts = Object.keys(PARTS)) {
  const home = fs.mkdtempSync(join(tmpdir(), 'cachescope-bench-'));
  try {
    for (const part of parts) reportFigures(await PARTS[part](home));
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
  }
}

async function open(home: string, location: string) {
  const inspector = new Inspector({ home, version: '0', now: () => CRAWL_END_MS });
  const { id: cache } = await inspector.call('openCache', { location, create: false });
  const list = (filter: string, by: Sort['by'] = 'storedAt', offset = 0, work = {}) =>
    inspector.call(
      'list',
      { cache, filter, sort: { by, descending: by !== 'url' }, offset, limit: 200 },
      work,
    );
  return { inspector, cache, list };
}

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function median(measure): Promise<number> {
  const values: number[] = [];
  for (let round = 0; round < ROUNDS; round++) values.push(await measure());
  return values.sort((a, b) => a - b)[ROUNDS >> 1];
}

async function timeLists(home: string, count: number) {
  const location = largeCache(count);
  const times = new Map<string, number>();
  const openAndList = async () => {
    const { inspector, cache, list } = await open(home, location);
    await Promise.all([inspector.call('pulse', { cache }), inspector.call('hosts', { cache }), list('')]);
    await inspector.close();
  };
  times.set('open, first rows', await median(() => timed(openAndList)));

  const { inspector, cache, list } = await open(home, location);
  // Another filter in between makes the catalog forget what it found.
  const time = (work, prepare = () => list('status:999')) => median(() => prepare().then(() => timed(work)));
  const slowestSort = async (name: string, measure) => {
    const each: number[] = [];
    for (const by of SORTS) each.push(await measure(by));
    times.set(`${name}, slowest sort`, Math.max(...each));
  };
  for (const by of SORTS) times.set(`sort by ${by}`, await time(() => list('', by)));
  await slowestSort('jump to the middle', (by) => time(() => list('', by, count / 2)));
  for (const filter of FILTERS) {
    const middle = (await list(filter)).total >> 1;
    const showStart = (by) => () => list('status:999').then(() => list(filter, by));
    times.set(filter, await time(() => list(filter)));
    await slowestSort(filter, (by) => time(() => list(filter, by)));
    await slowestSort(`${filter}, jump to the middle`, (by) =>
      time(() => list(filter, by, middle), showStart(by)),
    );
  }
  times.set('Overview', await time(() => inspector.call('overview', { cache })));
  await inspector.close();
  return times;
}

async function benchLists(home: string): Promise<Figure[]> {
  const small = await timeLists(home, 10_000);
  return [...(await timeLists(home, MILLION))].map(([name, value]) => {
    const smallMs = small.get(name);
    return {
      name: `1,000,000 entries: ${name} (${(value / smallMs).toFixed(1)}x the ${smallMs.toFixed(1)} ms on 10,000)`,
      value,
      unit: 'ms',
      target: Math.max(100, 2 * smallMs),
    };
  });
}

/** Runs a slow list until its first rows show. Gives the time to then, and how long cancelling took. */
async function untilFirstRows(list, filter: string) {
  await list('status:999');
  const controller = new AbortController();
  const start = performance.now();
  let shown: number | undefined;
  const onProgress = ({ page }) => {
    if (!page?.rows.length) return;
    shown ??= performance.now();
    controller.abort();
  };
  await list(filter, 'storedAt', 0, { signal: controller.signal, onProgress }).catch((error) => {
    if (error.code !== 'CANCELLED') throw error;
  });
  return (shown ?? performance.now()) - start;
}

/** The longest time for which `work` keeps its thread from anything else. */
async function longestBlock(work) {
  let last = performance.now();
  let longest = 0;
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return longest;
}

async function benchSearch(home: string): Promise<Figure[]> {
  const location = largeCache(MILLION);
  const { inspector, list } = await open(home, location);
  const db = connect(location, { readonly: true });
  db.pragma('cache_size = -96000');
  const like = db.prepare('SELECT count(*) FROM entries WHERE url LIKE ?');
  const figures: Figure[] = [];
  for (const [kind, word] of Object.entries({ common: 'reviews', rare: '/31415', absent: 'nowhere' })) {
    const name = `Search for ${kind} text in 1,000,000 URLs`;
    const bareMs = await median(() => timed(() => like.get(`%${word}%`)));
    const firstMs = await median(() => untilFirstRows(list, `"${word}"`));
    const blockMs = await median(() => list('').then(() => longestBlock(() => list(`"${word}"`))));
    const against = `first rows in ${firstMs.toFixed(0)} ms, against a LIKE scan's ${bareMs.toFixed(0)} ms`;
    figures.push(
      { name: `${name}: ${against}`, value: firstMs / bareMs, unit: 'x', target: 1.5 },
      { name: `${name}: longest wait of another call`, value: blockMs, unit: 'ms', target: 100 },
    );
  }
  const bodyMs = await untilFirstRows(list, 'body:"sold out"');
  db.close();
  await inspector.close();
  return [...figures, { name: 'Search in 1,000,000 bodies: first rows', value: bodyMs, unit: 'ms' }];
}

async function benchTreemap(home: string): Promise<Figure[]> {
  const { inspector, cache } = await open(home, largeCache(MILLION));
  const figures: Figure[] = [];
  for (const within of [null, 'shop.example.com/', 'shop.example.com/products/', 'api.example.org/']) {
    const value = await median(() => timed(() => inspector.call('branches', { cache, within })));
    figures.push({
      name: `1,000,000 entries: the treemap of ${within ?? 'everything'}`,
      value,
      unit: 'ms',
      target: 1000,
    });
  }
  await inspector.close();
  return figures;
}

/** In a thread of its own: asks the proxy for hits and misses in turn, and posts the longest waits when told. */
async function probeProxy(url: string) {
  const longest = { hit: 0, miss: 0 };
  const ask = async (path: string) => {
    const response = await fetch(new URL(path, url));
    await response.arrayBuffer();
    if (!response.ok) throw new Error(`The proxy answered ${response.status}.`);
  };
  await ask('/page');
  parentPort.on('message', () => {
    parentPort.postMessage(longest);
    Object.assign(longest, { hit: 0, miss: 0 });
  });
  parentPort.postMessage('ready');
  for (let n = 0; ; n++) {
    const kind = n % 2 ? 'miss' : 'hit';
    const ms = await timed(() => ask(kind === 'hit' ? '/page' : `/page?${n}`));
    longest[kind] = Math.max(longest[kind], ms);
    await setTimeout(20);
  }
}

async function benchChanges(home: string): Promise<Figure[]> {
  const location = join(home, 'changed.db');
  fs.copyFileSync(largeCache(MILLION), location, fs.constants.COPYFILE_FICLONE);
  // Or the first checkpoint would pay for writing out the copy.
  const copy = fs.openSync(location, 'r+');
  fs.fsyncSync(copy);
  fs.closeSync(copy);

  const origin = await startOrigin({
    '/page': { headers: { 'Cache-Control': 'max-age=3600' }, body: 'page' },
  });
  const proxy = spawnCli(['serve', '--cache', location, '--port', '0', '--origin', origin.url('/')], {
    home,
  });
  const closed = once(proxy, 'close');
  const listening = Promise.race([once(createInterface(proxy.stdout), 'line'), closed]);
  const { inspector, cache } = await open(home, location);
  let probe: Worker | undefined;
  try {
    const [line] = await listening;
    if (typeof line !== 'string') throw new Error('The proxy did not start.');
    const url = /http:[^\s"]+/.exec(line)?.[0];
    probe = new Worker(import.meta.filename, { argv: [url] });
    await once(probe, 'message');

    const figures: Figure[] = [];
    const durations = [];
    for (const call of ['expire', 'remove'] as const) {
      let reports = 0;
      const start = performance.now();
      const { count } = await inspector.call(
        call,
        { cache, selection: HALF },
        { onProgress: () => reports++ },
      );
      const seconds = (performance.now() - start) / 1000;
      durations.push(seconds);
      probe.postMessage('report');
      const [{ hit, miss }] = await once(probe, 'message');
      const name = `${call === 'remove' ? 'Delete' : 'Expire'} ${count.toLocaleString('en')} entries`;
      figures.push(
        { name: `${name}, with ${reports} reports of progress`, value: seconds, unit: 's' },
        { name: `${name}: the proxy's slowest hit`, value: hit, unit: 'ms', target: 1000 },
        { name: `${name}: the proxy's slowest miss`, value: miss, unit: 'ms', target: 1000 },
      );
    }
    figures.push({
      name: 'Deleting against expiring',
      value: durations[1] / durations[0],
      unit: 'x',
      target: 2.5,
    });
    const signal = AbortSignal.timeout(1000);
    const ms = await timed(() => inspector.call('remove', { cache, selection: { filter: '' } }, { signal }));
    return [...figures, { name: 'Cancel a delete', value: ms - 1000, unit: 'ms', target: 1000 }];
  } finally {
    await probe?.terminate();
    proxy.kill();
    await Promise.all([closed, origin.close()]);
    await inspector.close();
  }
}

async function heapAfterScrolling(browser, count: number) {
  const host = await startBrowserHost({ args: ['open', '--browser', '--cache', largeCache(count)] });
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  try {
    await page.goto(host.url);
    const grid = page.getByRole('grid', { name: 'Entries' });
    await grid.locator('#entry-row-0').waitFor();
    for (let step = 1; step <= 40; step++) {
      await grid.evaluate((element, share) => {
        element.scrollTo(0, element.scrollHeight * share);
        return new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
      }, step / 40);
      await page.waitForFunction(() => document.querySelector('.entry-skeleton') === null);
    }
    const session = await page.context().newCDPSession(page);
    await session.send('HeapProfiler.collectGarbage');
    return (await session.send('Runtime.getHeapUsage')).usedSize / 1e6;
  } finally {
    await page.close();
    await host.stop();
  }
}

async function benchHeap(): Promise<Figure[]> {
  const { chromium } = await import('@playwright/test');
  const browser = await chromium.launch({ executablePath: findChromium() });
  try {
    const smallMb = await heapAfterScrolling(browser, 100_000);
    const largeMb = await heapAfterScrolling(browser, MILLION);
    return [
      { name: 'Renderer heap after scrolling 100,000 entries', value: smallMb, unit: 'MB' },
      {
        name: 'Renderer heap after scrolling 1,000,000 entries',
        value: largeMb,
        unit: 'MB',
        target: smallMb * 1.2,
      },
    ];
  } finally {
    await browser.close();
  }
}

if (!isMainThread) await probeProxy(process.argv[2]);
else if (import.meta.main) await benchWindow(process.argv.slice(2));
