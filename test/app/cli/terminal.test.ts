import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { table } from '../../../app/cli/table.ts';
import { oneLine, printable } from '../../../app/cli/terminal.ts';

const anyText = fc.string({
  unit: fc.integer({ min: 0, max: 0xff }).map((code) => String.fromCharCode(code)),
});

test('no control character survives in a line', async () => {
  await fc.assert(
    fc.property(anyText, (text) => !/\p{Cc}/u.test(oneLine(text))),
    { seed: 1 },
  );
  expect(oneLine('a\x1b[2J\n\u202eé')).toBe('a\\u001b[2J\\u000a\\u202eé');
});

test('JSON means the same once it is printable', async () => {
  await fc.assert(
    fc.property(anyText, (text) => JSON.parse(printable(JSON.stringify(text))) === text),
    { seed: 1 },
  );
});

const url = `https://example.org/${'long/'.repeat(12)}end.json`;
const columns = [
  { title: 'ID', text: () => 7, alignRight: true },
  { title: 'TYPE', text: () => 'application/json', optional: true },
  { title: 'URL', text: () => url, elastic: true },
];

test('a table in a pipe loses nothing', () => {
  expect(table(columns, [{}], 0)).toEqual(['ID  TYPE              URL', ` 7  application/json  ${url}`]);
});

test('a table fits a terminal by shortening the URL, and then by dropping columns', () => {
  expect(table(columns, [{}], 64)[1]).toBe(
    ' 7  application/json  https://example.org/l…g/long/long/end.json',
  );
  expect(table(columns, [{}], 30)).toEqual(['ID  URL', ' 7  https://examp…ong/end.json']);
});
