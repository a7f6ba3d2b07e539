import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../../main/store/sqlite/database.ts';
import { testOrigin } from '../../../support/client.ts';
import { scratchFile } from '../../../support/scratch.ts';

test('two processes share one spacing and one quota', { timeout: 60_000 }, async () => {
  const cache = scratchFile();
  // Nobody is answered until both have asked, so that neither can spend the quota alone.
  const bothAsked = Promise.withResolvers<void>();
  const origin = await testOrigin({
    '*': async () => {
      if (origin.requests.length === 2) bothAsked.resolve();
      await bothAsked.promise;
      return { body: 'ok' };
    },
  });
  const throttles = JSON.stringify([{ host: '127.0.0.1', minimumSpacing: 0.1, perHour: 10 }]);
  const scrapers = ['/first', '/second'].map((path) => {
    const args = [join(import.meta.dirname, 'scraper.ts'), cache, origin.url(path), throttles];
    const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill());
    return child;
  });
  await Promise.all(scrapers.map((child) => once(child.stdout, 'data')));
  for (const child of scrapers) child.stdin.end('go\n');
  const exits = await Promise.all(scrapers.map((child) => once(child, 'exit')));

  expect(exits.map(([code]) => code)).toEqual([0, 0]);
  expect(origin.requests).toHaveLength(10);
  expect(new Set(origin.requests.map(({ url }) => url))).toEqual(new Set(['/first', '/second']));
  const db = openDatabase(cache, { create: false });
  const gaps = db.prepare('SELECT sent_at - lag(sent_at) OVER (ORDER BY serial) FROM sends').pluck().all();
  db.close();
  expect(Math.min(...gaps.slice(1))).toBeGreaterThanOrEqual(100);
});
