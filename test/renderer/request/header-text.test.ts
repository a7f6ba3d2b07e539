import { expect, test } from 'vitest';
import { parseHeaderText } from '../../../renderer/request/header-text.ts';

test('pasted headers keep their order, repeats and colons', () => {
  expect(parseHeaderText('A: 1\r\n\r\n Referer:http://a.example:81/ \r\nA:')).toEqual([
    ['A', '1'],
    ['Referer', 'http://a.example:81/'],
    ['A', ''],
  ]);
});

test.each(['no colon', ': no name', 'two words: 1'])('%s is refused by its line number', (line) => {
  expect(() => parseHeaderText(`A: 1\n${line}`)).toThrow('Line 2');
});
