import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesGlob, ruleFor, withoutParams } from '../../shared/rules.ts';

test.each([
  ['*', 'https://a.example/x', true],
  ['A.example', 'https://a.example:8443/x?y', true],
  ['a.example', 'https://a.example.evil.example/', false],
  ['*.example.org/*', 'https://evil.example/.example.org/x', false],
  ['*.example.org/api/*', 'http://www.example.org/api/1', true],
  ['https://a.example/x', 'http://a.example/x', false],
  ['a.example:443/x', 'https://a.example/x?page=2', true],
  ['a.example/x', 'https://a.example/xy', false],
  ['/api/*', 'https://b.example/api/1', true],
  ['a.example/x?page=*', 'https://a.example/x', false],
  ['bücher.example/thé', 'https://bücher.example/thé', true],
])('%s against %s: %s', (pattern, url, expected) => {
  expect(ruleFor([{ pattern, mode: 'never' }], url) !== undefined).toBe(expected);
});

test('a glob matches what the same regular expression does', async () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
  const property = fc.property(text('a', 'b', '*'), text('a', 'b'), (glob, candidate) => {
    expect(matchesGlob(glob, candidate)).toBe(new RegExp(`^${glob.replaceAll('*', '.*')}$`).test(candidate));
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('ignored parameters go, and the rest keep their spelling', () => {
  expect(withoutParams(new URL('http://a.example/x?b=%20&s%69d=1&a'), ['sid'])).toBe(
    'http://a.example/x?b=%20&a',
  );
  expect(withoutParams(new URL('http://a.example/x?sid=1'), ['sid'])).toBe('http://a.example/x');
});
