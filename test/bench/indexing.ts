import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Inspector } from '../../main/inspector/inspector.ts';
import { appendLine, responseLine } from '../support/cacache.ts';
import { type Figure, peakMegabytes } from './measure.ts';

const ENTRIES = 100_000;
const HAR_BYTES = 500_000_000;
const POLL_MS = 250;

/** Opens a large npm cache and a large HAR through the Inspector, as the window does. */
export function benchIndexing(): Figure[] {
  const folder = fs.mkdtempSync(join(tmpdir(), 'cachescope-bench-'));
  try {
    return [...benchCacache(folder), ...benchHar(folder)];
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function benchCacache(folder): Figure[] {
  const cache = join(folder, '_cacache');
  const resHeaders = {
    'cache-control': 'public, max-age=300',
    'content-type': 'application/json',
    date: 'Tue, 14 Nov 2023 22:13:20 GMT',
    etag: 'W/"5d41402abc4b2a76b9719d911017c592"',
    'last-modified': 'Mon, 13 Nov 2023 08:00:00 GMT',
    vary: 'accept-encoding, accept',
  };
  const metadata = { reqHeaders: { accept: 'application/json' }, resHeaders };
  for (let n = 0; n < ENTRIES; n++)
    appendLine(cache, responseLine(`https://registry.example/package-${n}`, `body ${n}`, metadata));

  // Read before and after, so that a change in the machine's load counts on both sides of the ratio.
  const beforeMs = timePlainRead(cache);
  const { firstRowsMs, finishedMs, peakMb } = measureApart(cache, folder, ENTRIES);
  const plainMs = (beforeMs + timePlainRead(cache)) / 2;
  return [
    { name: '100,000 cacache entries: first rows', value: firstRowsMs, unit: 'ms', target: 1000 },
    { name: '100,000 cacache entries: all rows', value: finishedMs, unit: 'ms' },
    { name: '100,000 cacache entries: plain read', value: plainMs, unit: 'ms' },
    {
      name: '100,000 cacache entries: against the plain read',
      value: finishedMs / plainMs,
      unit: 'x',
      target: 3,
    },
    { name: '100,000 cacache entries: peak memory', value: peakMb, unit: 'MB', target: 400 },
  ];
}

function timePlainRead(cache) {
  const start = performance.now();
  readAll(join(cache, 'index-v5'));
  return performance.now() - start;
}

function readAll(folder) {
  for (const child of fs.readdirSync(folder, { withFileTypes: true })) {
    if (child.isDirectory()) readAll(join(folder, child.name));
    else fs.readFileSync(join(folder, child.name));
  }
}

function benchHar(folder): Figure[] {
  const path = join(folder, 'large.har');
  const text = '<li><a href="/parts/100">Part 100</a> is in stock, and ships within two days.</li>\n'.repeat(
    600,
  );
  const headers = [{ name: 'Content-Type', value: 'text/html' }];
  const response = JSON.stringify({ status: 200, headers, content: { text } });
  const count = Math.ceil(HAR_BYTES / response.length);
  fs.writeFileSync(path, '{"log":{"version":"1.2","entries":[');
  for (let n = 0; n < count; n++) {
    const request = JSON.stringify({ method: 'GET', url: `https://shop.example/${n}` });
    fs.appendFileSync(path, `{"request":${request},"response":${response}}${n < count - 1 ? ',' : ']}}'}`);
  }
  const { firstRowsMs, finishedMs, peakMb } = measureApart(path, folder, count);
  return [
    { name: '500 MB HAR: first rows', value: firstRowsMs, unit: 'ms' },
    { name: '500 MB HAR: all rows', value: finishedMs, unit: 'ms' },
    { name: '500 MB HAR: peak memory', value: peakMb, unit: 'MB' },
  ];
}

/** In a process of its own, so that the peak memory is that of this one opening. */
function measureApart(location, folder, expectedCount) {
  const args = [import.meta.filename, location, join(folder, 'home')];
  const result = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  if (result.count !== expectedCount) throw new Error(`Read ${result.count} of ${expectedCount} entries.`);
  return result;
}

async function measure(location, home) {
  const start = performance.now();
  const inspector = new Inspector({ home, version: '0', via: 'window' });
  const { id: cache } = await inspector.call('openCache', { location, create: false });
  const page = { cache, filter: '', sort: { by: 'url', descending: false }, offset: 0, limit: 100 } as const;
  while ((await inspector.call('list', page)).rows.length === 0) await setTimeout(10);
  const firstRowsMs = performance.now() - start;
  while ((await inspector.call('pulse', { cache })).indexing) await setTimeout(POLL_MS);
  const { total: count } = await inspector.call('list', page);
  const finishedMs = performance.now() - start;
  await inspector.close();
  return { count, firstRowsMs, finishedMs, peakMb: peakMegabytes(process.pid) };
}

if (import.meta.main) {
  const [location, home] = process.argv.slice(2);
  console.log(JSON.stringify(await measure(location, home)));
}
