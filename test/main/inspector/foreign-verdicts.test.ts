import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Inspector } from '../../../main/inspector/inspector.ts';
import { appendLine, responseLine, writeContent } from '../../support/cacache.ts';
import { scratchFolder } from '../../support/scratch.ts';

test.each([
  ['left/-/left-1.0.0.tgz', true],
  ['@shop/cups/-/cups-1.0.0.tgz', true],
  ['left', false],
  ['@shop%2fcups', false],
])('whether npm uses %s at any age: %s', async (path, isUsedAtAnyAge) => {
  const home = scratchFolder();
  const cache = join(home, '_cacache');
  writeContent(cache, 'body');
  appendLine(cache, responseLine(`https://registry.example/${path}`, 'body'));
  const inspector = new Inspector({ home, version: '1' });
  onTestFinished(() => inspector.close());
  const query = { cache, filter: '', sort: { by: 'url', descending: false }, offset: 0, limit: 1 };
  const rows = async () => (await inspector.call('list', query)).rows;

  await expect.poll(rows).toHaveLength(1);
  const [{ id }] = await rows();
  const { explanation } = await inspector.call('entry', { cache, id, reveal: false });
  expect(explanation.verdict === 'npm uses it at any age.').toBe(isUsedAtAnyAge);
});
