import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeForSqlite } from '../../app/cli/handover.ts';
import lock from '../../package-lock.json' with { type: 'json' };
import { scratchFolder } from '../support/scratch.ts';

test('the lock holds better-sqlite3 13, whose one binary loads in both Node and Electron (C23)', () => {
  expect(lock.packages['node_modules/better-sqlite3'].version).toMatch(/^13\./);
});

test.each([
  { nodeApi: 9, sqlite: '13.2.0', handsOver: true },
  { nodeApi: 9, sqlite: '12.11.1', handsOver: false },
  { nodeApi: 10, sqlite: '13.2.0', handsOver: false },
])(
  'Node-API $nodeApi with better-sqlite3 $sqlite hands over: $handsOver',
  ({ nodeApi, sqlite, handsOver }) => {
    const root = scratchFolder();
    const node = join(root, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');
    for (const folder of ['node/bin', 'better-sqlite3'])
      mkdirSync(join(root, 'node_modules', folder), { recursive: true });
    writeFileSync(node, '');
    writeFileSync(
      join(root, 'node_modules/better-sqlite3/package.json'),
      JSON.stringify({ version: sqlite }),
    );
    expect(nodeForSqlite(nodeApi, root)).toBe(handsOver ? node : undefined);
  },
);
