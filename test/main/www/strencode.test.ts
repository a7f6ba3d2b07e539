import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { strencode } from '../../../main/www/strencode.ts';

test.each([
  ['10\u00b5F ±5%', '10uF +/-5%'],
  ['10\u03bcF', '10uF'],
  ['Crème brûle\u0301e', 'Creme brulee'],
  ['a ≠ b', 'a ? b'],
  ['한が😀', '???'],
])('%s becomes %s', (text, ascii) => expect(strencode(text)).toBe(ascii));

test('any text becomes ASCII, which then stays as it is', async () => {
  const property = fc.property(fc.string({ unit: 'binary' }), (text) => {
    expect(strencode(text)).toMatch(/^\p{ASCII}*$/u);
    expect(strencode(strencode(text))).toBe(strencode(text));
  });
  await fc.assert(property, { seed: 1 });
});
