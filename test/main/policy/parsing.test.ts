import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { deltaMs, directivesOf, requestDirectivesOf } from '../../../main/policy/cache-control.ts';
import { parseHttpDate } from '../../../main/policy/http-date.ts';
import { START_MS } from '../../support/clock.ts';

const parse = (...lines) => Object.fromEntries(directivesOf(lines.map((line) => ['Cache-Control', line])));

describe('Cache-Control', () => {
  test.each([
    [['Max-Age=60, PUBLIC'], { 'max-age': '60', public: '' }],
    [['max-age="60"'], { 'max-age': '60' }],
    [['x="a, max-age=9", max-age=1'], { x: 'a, max-age=9', 'max-age': '1' }],
    [['x="a\\"b", no-store'], { x: 'a"b', 'no-store': '' }],
    [['max-age=1', 'max-age=2'], { 'max-age': '1' }],
    [['private="x", private'], { private: '' }],
    [[' , ,no-cache,'], { 'no-cache': '' }],
  ])('%j', (lines, expected) => expect(parse(...lines)).toEqual(expected));

  test('Pragma counts only in a request without Cache-Control', () => {
    const pragma = ['Pragma', 'no-cache'] as const;
    expect(requestDirectivesOf([pragma]).has('no-cache')).toBe(true);
    expect(requestDirectivesOf([pragma, ['Cache-Control', 'max-stale']]).has('no-cache')).toBe(false);
  });

  test('no quoted text can hide or forge a directive', async () => {
    const property = fc.property(fc.string(), fc.nat(), (text, seconds) => {
      const quoted = `"${text.replace(/["\\]/g, '\\$&')}"`;
      expect(parse(`x=${quoted}, max-age=${seconds}`)).toEqual({ x: text, 'max-age': String(seconds) });
    });
    await fc.assert(property, { seed: 1 });
  });

  test('seconds are plain digits, capped at 2^31', () => {
    expect(['007', '-1', '1.5', '1e3', '', "'5'"].map(deltaMs)).toEqual([7000, ...Array(5).fill(undefined)]);
    expect(deltaMs('9'.repeat(400))).toBe(2 ** 31 * 1000);
  });
});

describe('HTTP dates', () => {
  test.each([
    'Sun, 06 Nov 1994 08:49:37 GMT',
    'Sunday, 06-Nov-94 08:49:37 GMT',
    'Sun Nov  6 08:49:37 1994',
    'SUN, 06 NOV 1994 08:49:37 gmt',
  ])('reads %s', (text) => expect(parseHttpDate(text, START_MS)).toBe(784_111_777_000));

  test.each([
    '0',
    '-1',
    '2030-01-01',
    'Sun, 06 Nov 1994 08:49:37 UTC',
    'Sun, 31 Feb 1994 08:49:37 GMT',
    'Sun, 06 Foo 1994 08:49:37 GMT',
    'Sun, 06 Nov 1994 24:00:00 GMT',
  ])('refuses %s', (text) => expect(parseHttpDate(text, START_MS)).toBeUndefined());

  test('a two-digit year lies at most 50 years ahead', () => {
    const year = (digits) =>
      new Date(parseHttpDate(`Monday, 01-Jan-${digits} 00:00:00 GMT`, START_MS)).getUTCFullYear();
    expect([year(80), year(81)]).toEqual([2080, 1981]);
  });

  test('reads back whatever Date writes', async () => {
    const property = fc.property(fc.integer({ min: 0, max: 2 ** 33 }), (seconds) => {
      expect(parseHttpDate(new Date(seconds * 1000).toUTCString(), START_MS)).toBe(seconds * 1000);
    });
    await fc.assert(property, { seed: 1 });
  });
});
