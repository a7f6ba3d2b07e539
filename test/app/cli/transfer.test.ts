import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, runCliJson } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

const HAR = join(import.meta.dirname, '../../fixtures/caches/har/capture.har');

test('a capture is imported, served offline and exported', async () => {
  const home = scratchFolder();
  const run = (...args) => runCli([...args, '--cache', 'new.db'], { home });

  expect((await run('import', 'missing.har')).code).toBe(1);
  expect(existsSync(join(home, 'new.db'))).toBe(false);
  expect((await run('import', HAR)).stdout).toMatch(/^Imported \d+ entries\./);
  expect((await run('fetch', '--offline', 'http://127.0.0.1:34305/api/parts.json')).bytes).toHaveLength(964);

  const report = await runCliJson(['export', 'out.CSV', 'parts.json', '--cache', 'new.db'], { home });
  expect(report).toEqual({ count: 1, skipped: [] });
  expect(await run('export', 'out.CSV')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });
  expect(await run('export', 'out')).toMatchObject({ code: 2, stderr: expect.stringContaining('--format') });
}, 60_000);
