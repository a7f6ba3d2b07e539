import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatParameters, parseChallenges } from '../../../../main/client/auth/challenges.ts';

const parse = (line: string) =>
  parseChallenges(line)?.map(({ scheme, parameters }) => [scheme, Object.fromEntries(parameters)]);

test.each([
  ['', []],
  ['Token', [['token', {}]]],
  [
    'Negotiate, Basic realm="x, y"',
    [
      ['negotiate', {}],
      ['basic', { realm: 'x, y' }],
    ],
  ],
  [
    'Negotiate YII/+w==, NTLM abc=,Basic',
    [
      ['negotiate', {}],
      ['ntlm', {}],
      ['basic', {}],
    ],
  ],
  [', BASIC  Realm = r ,, charset=UTF-8,', [['basic', { realm: 'r', charset: 'UTF-8' }]]],
  [
    'A title="say \\"hi\\" \\\\", B realm=""',
    [
      ['a', { title: 'say "hi" \\' }],
      ['b', { realm: '' }],
    ],
  ],
  ['Digest realm="r" nonce=a/b==', [['digest', { realm: 'r', nonce: 'a/b==' }]]],
])('reads %j', (line, expected) => {
  expect(parse(line)).toEqual(expected);
});

test.each(['realm="r"', 'Basic realm="open', 'Basic "r"', 'Digest a\xa0b', 'Basic realm=a"b'])(
  'refuses %j',
  (line) => {
    expect(parse(line)).toBeUndefined();
  },
);

test('reads back whatever it formats', async () => {
  const token = fc.stringMatching(/^[a-z][a-z0-9*-]{0,8}$/);
  const text = fc.string({ unit: fc.constantFrom(...'ab ,="\\\t\xe9') });
  const challenge = fc.tuple(token, fc.dictionary(token, text, { noNullPrototype: true }));
  await fc.assert(
    fc.property(fc.array(challenge), (challenges) => {
      const line = challenges.map(([scheme, values]) => `${scheme} ${formatParameters(values)}`).join(', ');
      expect(parse(line)).toEqual(challenges);
    }),
    { seed: 1 },
  );
});

test('finds only tokens for schemes in any text', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'aB ,="\\/\xa0') }), (line) => {
      for (const { scheme } of parseChallenges(line) ?? []) expect(scheme).toMatch(/^[ab]+$/);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

// At this length, a parser that is not linear would outlast the test's timeout.
test.each([' ', ',', 'a', '=', '\xa0', 'a ', 'a=b ', '\\"', '="'])(
  'gets through a long run of %j',
  (unit) => {
    expect(parse(`Digest a${unit.repeat(300_000)}\0"`)).toBeUndefined();
  },
);
