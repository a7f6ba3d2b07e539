import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FILTER_KEYS, filterTerm } from '../../../shared/filter/keys.ts';
import { FilterError } from '../../../shared/filter/model.ts';
import { parseFilter } from '../../../shared/filter/parse.ts';
import { parseDuration, parseSize } from '../../../shared/filter/quantities.ts';
import { suggest } from '../../../shared/filter/suggest.ts';

const SEEDED = { seed: 9111, numRuns: 1000 };

const pieces = [
  ...FILTER_KEYS.map(({ key }) => `${key}:`),
  ...' "\\-/*,<>=(é\ud800',
  'http://',
  '1h',
  '404',
  'a',
];
const filterLike = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));

function conditions(text) {
  const { rowTerms, scanTerms } = parseFilter(text);
  return [...rowTerms.flatMap((term) => term.anyOf), ...scanTerms.map((term) => term.condition)];
}

function mistakeIn(text) {
  try {
    parseFilter(text);
  } catch (error) {
    return error;
  }
}

describe('parseFilter', () => {
  it.each([
    ['/api/', { kind: 'url-contains', text: '/api/' }],
    ['/api/users/i', { kind: 'url-contains', text: '/api/users/i' }],
    ['"/a+/"', { kind: 'url-contains', text: '/a+/' }],
    ['localhost:3000/x', { kind: 'url-contains', text: 'localhost:3000/x' }],
    ['/\\d+$/', { kind: 'regex', source: '\\d+$', flags: '' }],
    ['HTTPS://Bücher.Example:443/é?q=1#top', { text: 'https://xn--bcher-kva.example/%C3%A9?q=1' }],
    ['url:http://a.example', { kind: 'url-is', text: 'http://a.example/' }],
    ['Host:*.Bücher.example:8080', { pattern: '*.xn--bcher-kva.example', port: 8080 }],
    ['host:::1', { pattern: '[::1]', port: null }],
    ['status:3XX', { min: 300, max: 399 }],
    ['status:>=400', { min: 400, max: 999 }],
    ['size:>1.5MB', { comparison: '>', amount: 1_500_000 }],
    ['age:<=1h30m', { comparison: '<=', amount: 5_400_000 }],
    ['header:"Cache-Control: no-cache"', { name: 'cache-control', text: 'no-cache' }],
  ])('reads %s', (text, expected) => {
    expect(conditions(text)).toMatchObject([expected]);
  });

  it.each([
    ['a stauts:404 b', 'stauts:404', 'Did you mean status:?'],
    ['-stats:4040', '-stats:4040', 'Did you mean status:?'],
    ['colour:red', 'colour:red', 'not a filter key'],
    ['a host: b', 'host:', 'takes a host'],
    ['status:404,', 'status:404,', 'takes a status'],
    ['is:constructor', 'is:constructor', 'one of fresh'],
    ['age:>2', 'age:>2', 'a time'],
    ['age:2d', 'age:2d', '< or >'],
    ['a - b', '-', 'minus sign'],
    ['""', '""', 'nothing between'],
    ['body:"a b', 'body:"a b', 'not closed'],
    ['/a(/', '/a(/', 'unterminated group'],
    ['a OR b', 'OR', 'comma means or'],
  ])('points at the mistake in %s', (text, culprit, hint) => {
    const error = mistakeIn(text);
    expect(error).toMatchObject({ code: 'INVALID_FILTER', message: expect.stringContaining(hint) });
    expect(text.slice(error.from, error.to)).toBe(culprit);
  });

  it('accepts the example of every key', () => {
    for (const { example } of FILTER_KEYS) expect(conditions(example)).toHaveLength(1);
  });

  it('refuses a filter past its limits', () => {
    expect(mistakeIn('a '.repeat(201)).message).toContain('200 terms');
    expect(mistakeIn('a'.repeat(16_001)).message).toContain('16,000 characters');
  });

  it('never reads text as no condition, and fails only by pointing into the text', async () => {
    const holds = (text) => {
      const error = mistakeIn(text);
      if (error === undefined) return conditions(text).length > 0 || text.trim() === '';
      return error instanceof FilterError && error.from < error.to && error.to <= text.length;
    };
    await fc.assert(fc.property(fc.oneof(filterLike, fc.string({ unit: 'binary' })), holds), SEEDED);
  });

  it('reads back any value that filterTerm wrote', async () => {
    const value = filterLike.filter((text) => text !== '');
    await fc.assert(
      fc.property(value, (text) => {
        expect(conditions(`${filterTerm('body', text)} ${filterTerm('id', text)}`)).toEqual([
          { kind: 'id', text },
          { kind: 'body', text },
        ]);
      }),
      SEEDED,
    );
  });
});

describe('quantities', () => {
  it('reads durations and sizes', () => {
    expect(['90s', '2d', '1h 30m', '0'].map(parseDuration)).toEqual([90_000, 172_800_000, 5_400_000, 0]);
    expect(['512', '2kb', '1MiB'].map(parseSize)).toEqual([512, 2000, 1_048_576]);
  });

  it.each(['', '5', '-1h', '1x', 'h', '1e99s'])('refuses the duration %j', (text) => {
    expect(parseDuration(text)).toBeUndefined();
  });
});

describe('suggest', () => {
  const known = { hosts: ['api.example.org', 'localhost:3000'] };
  const inserts = (text) => suggest(text, text.length, known).suggestions.map(({ insert }) => insert);

  it('completes keys, values and known hosts', () => {
    expect(inserts('sta')).toEqual(['status:', 'is:stale']);
    expect(inserts('is:fresh host:loc')).toEqual(['host:localhost:3000']);
    expect(inserts('is:fresh')).toEqual([]);
  });

  it('replaces the term at the cursor and keeps its minus sign', () => {
    expect(suggest('a -is:f b', 7, known)).toMatchObject({ from: 3, to: 7 });
  });

  it('offers only values that parse', () => {
    for (const { key } of FILTER_KEYS) {
      for (const insert of inserts(`${key}:`)) expect(conditions(insert)).toHaveLength(1);
    }
  });
});
