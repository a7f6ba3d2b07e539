import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide } from '../../../main/policy/decide.ts';
import { headersForReuse } from '../../../main/policy/reuse.ts';
import { mayServeOnError } from '../../../main/policy/staleness.ts';
import { freshen } from '../../../main/policy/validation.ts';
import { variantOf } from '../../../main/policy/variants.ts';
import { httpDate } from '../../support/clock.ts';
import { at, requestWith, responseWith } from '../../support/messages.ts';

const cc = (value) => ({ 'Cache-Control': value });
const outcome = ({ action, reason }) => `${action} ${reason.code}`;

test.each([
  ['max-age=60', '', 10, 'serve fresh'],
  ['max-age=60', '', 60, 'revalidate stale'],
  ['no-cache', '', 0, 'revalidate response-no-cache'],
  ['max-age=60', 'no-cache', 0, 'revalidate request-no-cache'],
  ['max-age=60', 'max-age=0', 0, 'revalidate request-max-age'],
  ['max-age=60', 'max-age=20', 10, 'serve fresh'],
  ['max-age=60', 'min-fresh=55', 10, 'revalidate request-min-fresh'],
  ['max-age=60', 'min-fresh=50', 10, 'serve fresh'],
  ['max-age=60', 'max-stale', 9999, 'serve max-stale'],
  ['max-age=60', 'max-stale=10', 70, 'serve max-stale'],
  ['max-age=60', 'max-stale=10', 71, 'revalidate stale'],
  ['max-age=60, must-revalidate', 'max-stale', 70, 'revalidate stale'],
  ['max-age=60, proxy-revalidate', 'max-stale', 70, 'serve max-stale'],
  ['max-age=60, stale-while-revalidate=10', '', 69, 'serve stale-while-revalidate'],
  ['max-age=60, stale-while-revalidate=10', '', 70, 'revalidate stale'],
  ['max-age=60, stale-while-revalidate=10, must-revalidate', '', 61, 'revalidate stale'],
  ['max-age=60, immutable', 'max-age=0', 10, 'serve fresh'],
  ['max-age=60, immutable', 'no-cache', 10, 'revalidate request-no-cache'],
  ['max-age=60', 'only-if-cached', 10, 'serve fresh'],
  ['max-age=60', 'only-if-cached', 70, 'refuse only-if-cached'],
])('stored "%s", asked "%s" at second %i: %s', (stored, asked, second, expected) => {
  const entry = responseWith({ ...cc(stored), ETag: '"1"' });
  expect(outcome(decide(requestWith(cc(asked)), [entry], at(second)))).toBe(expected);
});

test('a stale response is revalidated with both validators, and fetched again without any', () => {
  const validated = responseWith({ ...cc('max-age=0'), ETag: 'W/"1"', 'Last-Modified': httpDate(-5) });
  expect(decide(requestWith(), [validated], at(1)).conditions).toEqual([
    ['If-None-Match', 'W/"1"'],
    ['If-Modified-Since', httpDate(-5)],
  ]);
  expect(outcome(decide(requestWith(), [responseWith({})], at(1)))).toBe('fetch stale');
});

test('a shared cache does not serve what a private client stored for itself', () => {
  const entries = [
    responseWith(cc('max-age=9, private')),
    responseWith(cc('max-age=9'), { identity: 'someone' }),
  ];
  expect(outcome(decide(requestWith({}, { scope: 'shared' }), entries, at(0)))).toBe('fetch private-entry');
});

test('a reused response carries its age, and not the headers that no-cache names', () => {
  const entry = responseWith({ ...cc('no-cache="X-Once"'), 'X-Once': '1', Age: '5' });
  expect(Object.fromEntries(headersForReuse(entry, 'private', at(2.5)))).toEqual({
    ...cc('no-cache="X-Once"'),
    Date: httpDate(0),
    Age: '7',
  });
});

describe('Vary', () => {
  const stored = (name, value) =>
    responseWith({ ...cc('max-age=9'), Vary: name }, { requestHeaders: [[name, value]] });

  test.each([
    ['Accept-Language', 'en, de;q=0.5', 'DE; q=0.5,en', 'serve'],
    ['X-List', '1,2', '1, 2', 'serve'],
    ['X-List', '1,2', '2,1', 'fetch'],
    ['X-Quoted', '"1,2"', '"1, 2"', 'fetch'],
  ])('%s: %s against %s', (name, before, now, action) => {
    expect(decide(requestWith({ [name]: now }), [stored(name, before)], at(0)).action).toBe(action);
    expect(variantOf(stored(name, before)) === variantOf(stored(name, now))).toBe(action === 'serve');
  });

  test('a miss names the header and both values', () => {
    const { reason } = decide(requestWith(), [stored('X-Flavour', 'a')], at(0));
    expect(reason).toEqual({ code: 'vary-mismatch', header: 'x-flavour', now: 'absent', stored: '“a”' });
  });
});

describe('a 304', () => {
  test('replaces headers in place, but not those of the body, and restarts the age', () => {
    const stored = responseWith(
      { Age: '50', 'X-Rev': '1', 'Content-Length': '3', 'X-Kept': '1' },
      { expiryOverrideMs: 1 },
    );
    const headers = Object.entries({ 'X-New': '1', 'x-rev': '2', 'Content-Length': '0' });
    expect(freshen(stored, { headers, requestTimeMs: at(9), responseTimeMs: at(9) })).toMatchObject({
      headers: Object.entries({ 'x-rev': '2', 'Content-Length': '3', 'X-Kept': '1', 'X-New': '1' }),
      responseTimeMs: at(9),
      expiryOverrideMs: null,
    });
  });

  test.each([
    ['"1"', 'W/"1"', true],
    ['"1-gzip"', '"1"', true],
    ['"1"', '"2"', false],
  ])('for %s that names %s updates its headers: %s', (held, named, expected) => {
    const stored = responseWith({ ETag: held, 'Content-Encoding': 'gzip' });
    const headers = Object.entries({ ETag: named, 'X-New': '1' });
    const renewed = freshen(stored, { headers, requestTimeMs: at(9), responseTimeMs: at(9) });
    expect('X-New' in Object.fromEntries(renewed.headers)).toBe(expected);
  });
});

test('a request may ask for stale-if-error itself, unless it also asks for validation', () => {
  const entry = responseWith(cc('max-age=1'));
  expect(mayServeOnError(requestWith(cc('stale-if-error=9')), entry, at(10))).toBe(true);
  expect(mayServeOnError(requestWith(cc('stale-if-error=9')), entry, at(11))).toBe(false);
  expect(mayServeOnError(requestWith(cc('stale-if-error=9, no-cache')), entry, at(2))).toBe(false);
});

describe('whatever the directives', () => {
  const some = (...directives) => fc.shuffledSubarray(directives).map((chosen) => chosen.join(', '));
  const stored = some(
    'max-age=50',
    's-maxage=20',
    'public',
    'immutable',
    'stale-if-error=99',
    'x="no-cache"',
  );
  const asked = some('max-stale', 'max-age=70', 'min-fresh=5', 'only-if-cached', 'stale-if-error=99');
  const scope = fc.constantFrom('private', 'shared');
  const holds = (check) =>
    fc.assert(fc.property(stored, asked, scope, fc.nat(200), check), { seed: 1, numRuns: 500 });

  test('no-cache is never served without validation', () =>
    holds((stored, asked, scope, second) => {
      const [request, entry] = [requestWith(cc(asked), { scope }), responseWith(cc(`${stored}, no-cache`))];
      expect(decide(request, [entry], at(second)).action).not.toBe('serve');
      expect(mayServeOnError(request, entry, at(second))).toBe(false);
    }));

  test('must-revalidate is never served stale', () =>
    holds((stored, asked, scope, second) => {
      const entry = responseWith(cc(`${stored}, must-revalidate`));
      expect(decide(requestWith(cc(asked), { scope }), [entry], at(50 + second)).action).not.toBe('serve');
    }));

  test('what is served now would have been served earlier', () =>
    holds((stored, asked, scope, second) => {
      const serves = (when) =>
        decide(requestWith(cc(asked), { scope }), [responseWith(cc(stored))], at(when)).action === 'serve';
      expect(!serves(second) || serves(second / 2)).toBe(true);
    }));
});

test.each([
  ['gzip, zstd', 'serve'],
  ['*', 'serve'],
  ['gzip', 'fetch'],
  ['zstd;q=0', 'fetch'],
])('a zstd body without Vary, for a request that accepts %s: %s', (accepted, action) => {
  const entry = responseWith(
    { ...cc('max-age=9'), 'Content-Encoding': 'zstd' },
    { requestHeaders: [['Accept-Encoding', 'zstd']] },
  );
  expect(decide(requestWith({ 'Accept-Encoding': accepted }), [entry], at(0)).action).toBe(action);
});

test('a reload gets the failure, whatever stale-if-error allows', () => {
  const entry = responseWith(cc('max-age=1, stale-if-error=99'));
  const allowed = ['default', 'reload'].map((mode) =>
    mayServeOnError(requestWith({}, { mode }), entry, at(5)),
  );
  expect(allowed).toEqual([true, false]);
});

test('a 304 does not change the coding of the stored bytes', () => {
  const stored = responseWith({ 'Content-Encoding': 'gzip' });
  expect(freshen(stored, responseWith({ 'Content-Encoding': 'br' })).headers).toEqual(stored.headers);
});

test('a kept POST is sent again without conditions', () => {
  const entry = responseWith({ ETag: '"1"' }, { method: 'POST', forced: { kind: 'post', maxAgeMs: 1 } });
  const request = requestWith({}, { method: 'POST', forced: { post: true, maxAgeMs: 1 } });
  expect(outcome(decide(request, [entry], at(5)))).toBe('fetch stale');
});
