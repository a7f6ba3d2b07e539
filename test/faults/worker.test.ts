import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { builtFile } from '../../app/installation.ts';
import { InspectorThread } from '../../app/worker/inspector-thread.ts';
import { ensureBuilt } from '../support/cli.ts';
import { scratchFile } from '../support/scratch.ts';
import { filledCache, sql } from './support.ts';

test('the real worker comes back from a crash with the cache as it had left it', async () => {
  ensureBuilt('programs');
  const script = scratchFile('worker.mjs');
  writeFileSync(
    script,
    `import { parentPort } from 'node:worker_threads';
     import ${JSON.stringify(pathToFileURL(builtFile('worker.js')))};
     parentPort.on('message', ({ name }) => { if (name === 'crash') process.exit(1); });`,
  );
  const { cache, home } = await filledCache(10);
  const thread = new InspectorThread({ home, version: '0' }, script);
  onTestFinished(() => thread.close());

  await thread.call('remove', { cache, selection: { ids: ['1', '2'] } });
  await expect(thread.relay('crash', {})).rejects.toThrow('The inspector stopped');
  expect((await thread.call('pulse', { cache })).count).toBe(8);
  expect(sql(cache, 'PRAGMA integrity_check')).toBe('ok');
});
