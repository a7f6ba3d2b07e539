import { expect, test } from 'vitest';
import { table } from '../../../app/cli/table.ts';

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
