import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../../app/installation.ts';
import { fillPage } from '../../../tools/docs/page.ts';
import { outdatedPages } from '../../../tools/docs/pages.ts';
import { renderTable } from '../../../tools/docs/table.ts';
import { scratchFolder } from '../../support/scratch.ts';

const MARKER = '<!-- list: fruit.mjs#FRUIT -->';

function orchard() {
  const root = scratchFolder();
  writeFileSync(join(root, 'fruit.mjs'), 'export const FRUIT = { fig: "Sweet" };');
  return root;
}

test('the tables in the docs are up to date (if not, run `npm run docs`)', async () => {
  expect((await outdatedPages(ROOT)).map(({ file }) => file)).toEqual([]);
});

test('cell text stays text', () => {
  expect(renderTable([[{ code: 'a|`b' }, '<i> *x* |\ny']])).toContain(
    '| `` a\\|`b `` | \\<i\\> \\*x\\* \\| y |',
  );
  expect(renderTable([['<i>', { code: '&' }]], { spanToLast: true })).toContain(
    '<td>&lt;i&gt;</td><td><code>&amp;</code></td>',
  );
});

test('spanToLast lets the last cell of a short row span the rest', () => {
  const options = { header: ['A', 'B', 'C'] };
  expect(renderTable([['a', 'b']], { ...options, spanToLast: true })).toMatch(
    /<td>a<\/td><th colspan="2".*>b</,
  );
  expect(renderTable([['a', 'b']], options)).toContain('| a | b |  |');
});

test('descend turns a list in a cell into sub-rows', () => {
  const rows = [['a', 'A', [['b', 'B', [['c', 'C']]]]]];
  expect(renderTable(rows, { descend: true })).toContain('| a | A |\n| ↳ b | B |\n| ↳ ↳ c | C |');
  expect(() => renderTable(rows)).toThrow('Set descend');
});

test('an outdated table is found and replaced, and a marker in a code block is left alone', async () => {
  const root = orchard();
  const example = `~~~\n${MARKER}\n~~~\n`;
  writeFileSync(join(root, 'page.md'), `${example}${MARKER}\nold\n<!-- /list -->\nAfter\n`);
  const table = '| Item | Description |\n|---|---|\n| `fig` | Sweet |';
  expect(await outdatedPages(root)).toEqual([
    { file: 'page.md', text: `${example}${MARKER}\n\n${table}\n\n<!-- /list -->\nAfter\n` },
  ]);
});

test.each([
  [`${MARKER}\nProse that must not be lost`, 'Line 1: the marker has no'],
  [`${MARKER}\nProse\n${MARKER}\n<!-- /list -->`, 'Line 1: the marker has no'],
  ['<!-- list: fruit.mjs#NUTS -->\n<!-- /list -->', 'no list of rows named NUTS'],
  ['<!-- list: fruit.mjs#FRUIT {"decend": true} -->\n<!-- /list -->', 'decend'],
  ['<!-- list: fruit.mjs#FRUIT {"header": ["One"]} -->\n<!-- /list -->', 'more cells than the header'],
])('%j is refused', async (page, cause) => {
  await expect(fillPage(page, orchard())).rejects.toThrow(cause);
});
