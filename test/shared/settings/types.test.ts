import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { SETTINGS } from '../../../shared/settings/list.ts';
import { readValue, settingNamed } from '../../../shared/settings/read.ts';
import { TYPES } from '../../../shared/settings/types.ts';

const read = (kind, given) =>
  readValue({ name: 'X', type: kind === 'choice' ? TYPES.choice('on', 'auto') : TYPES[kind]() }, given);

test.each([
  ['boolean', ' TRUE ', true],
  ['boolean', 'off', false],
  ['boolean', 0, false],
  ['integer', '42', 42],
  ['seconds', 2.5, 2.5],
  ['seconds', '"1h30m"', 5400],
  ['bytes', '1.5 MB', 1_500_000],
  ['bytes', 2048, 2048],
  ['url', 'https://example.org/ping', 'https://example.org/ping'],
  ['text', 'Bu\u0308ro', 'Büro'],
  ['choice', 'AUTO', 'auto'],
])('%s reads %j', (kind, given, value) => {
  expect(read(kind, given)).toBe(value);
});

test.each([
  ['boolean', 'maybe'],
  ['boolean', [true]],
  ['integer', 1.5],
  ['seconds', '1,5'],
  ['seconds', ''],
  ['seconds', -1],
  ['bytes', '1.500'],
  ['bytes', '1,500'],
  ['text', 'two\nlines'],
  ['text', 7],
  ['url', 'example.org'],
  ['choice', 'off'],
])('%s refuses %j', (kind, given) => {
  expect(() => read(kind, given)).toThrow(/^X must be .*\. It is /);
});

test('a formatted number reads back exactly', async () => {
  const amounts = fc.tuple(fc.nat(5000), fc.constantFrom(1, 60, 1000, 1024, 86_400, 2 ** 30));
  await fc.assert(
    fc.property(fc.constantFrom('integer', 'seconds', 'bytes'), amounts, (kind, [count, unit]) => {
      expect(read(kind, TYPES[kind]().format(count * unit))).toBe(count * unit);
    }),
    { seed: 1 },
  );
});

test.each(SETTINGS)('$name is well declared', (setting) => {
  expect(setting.name).toMatch(/^[A-Z]+(_[A-Z]+)*$/);
  expect(settingNamed(setting.name.toLowerCase().replaceAll('_', '-'))).toBe(setting);
  expect(readValue(setting, setting.default)).toEqual(setting.default);
});
