import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { publicNames, SNAPSHOT_PATH } from '../../tools/api/names.ts';

test('nothing has left the public API', () => {
  const promised = readFileSync(SNAPSHOT_PATH, 'utf8').trim().split(/\r?\n/);
  const present = new Set(publicNames());
  expect(promised).toContain('cachescope: HttpOptions.timeoutMs');
  expect(
    promised.filter((name) => !present.has(name)),
    'Removing these breaks users. If that is meant, run "npm run snapshot:api"',
  ).toEqual([]);
});
