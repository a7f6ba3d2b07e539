import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { oneLine, printable } from '../../shared/printable.ts';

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
