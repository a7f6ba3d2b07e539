import { expect, test } from 'vitest';
import { readValue, settingNamed } from '../../../shared/settings/read.ts';

const read = (name, given) => readValue(settingNamed(name), given);

test('rows are read as people write them, from JSON text or from values', () => {
  expect(
    read('THROTTLES', '[{"Host": " *.Bücher.example ", "minimumSpacing": "500ms", "perDay": null}]'),
  ).toEqual([{ host: '*.xn--bcher-kva.example', minimumSpacing: 0.5 }]);
  expect(
    read('RULES', [{ pattern: 'a.example', mode: 'Aggressive', maxAge: '1 d', ignoreParams: 'a, b' }]),
  ).toEqual([{ pattern: 'a.example', mode: 'aggressive', maxAge: 86_400, ignoreParams: ['a', 'b'] }]);
});

test.each([
  ['RULES', '[{', 'must be a JSON list such as'],
  ['RULES', ['a.example'], 'row 1 must be an object'],
  ['RULES', [{ pattern: 'a.example' }], 'row 1 needs a mode'],
  ['RULES', [{ pattern: 'a', mode: 'always' }], 'mode in row 1 must be one of http, aggressive, never'],
  ['THROTTLES', [{ host: 'a' }, { host: 'b', perHour: 0 }], 'perHour in row 2 must be a whole number'],
  ['THROTTLES', [{ host: 'a', perMinute: 1 }], '"perMinute", which is none of host, minimumSpacing'],
  ['THROTTLES', Array(501).fill({ host: 'a' }), 'more than 500 rows'],
])('a mistake in %s is named (%#)', (name, given, message) => {
  expect(() => read(name, given)).toThrow(message);
});
