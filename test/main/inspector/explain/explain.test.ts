import { expect, test } from 'vitest';
import { explain } from '../../../../main/inspector/explain/explain.ts';
import { httpDate } from '../../../support/clock.ts';
import { at, responseWith } from '../../../support/messages.ts';

const cc = (value) => ({ 'Cache-Control': value });

test.each([
  [cc('max-age=600'), 'Fresh for another 5 min.', 'max-age=600 gives it 10 min', 'serve'],
  [{ ...cc('max-age=60'), ETag: '"a"' }, 'Stale for 4 min.', 'which ran out', 'revalidate'],
  [{ ...cc('max-age=60'), Age: '90' }, 'Stale from the start.', 'already 90 s old', 'fetch'],
  [cc('max-age=1h'), 'Stale from the start.', 'not a number of seconds', 'fetch'],
  [{ Expires: '0' }, 'Stale from the start.', 'not an HTTP date', 'fetch'],
  [{ 'Last-Modified': httpDate(-36_000) }, 'Fresh for another 55 min.', 'estimated 1 h', 'serve'],
  [{}, 'Stale from the start.', 'gives no lifetime', 'fetch'],
])('after five minutes, %j is "%s"', (headers, verdict, because, action) => {
  expect(explain(responseWith(headers), at(300))).toMatchObject({
    verdict,
    because: expect.stringContaining(because),
    next: { action },
  });
});

test.each([{ Age: '20' }, { Date: httpDate(-50) }])('the terms of %j add up to the age', (headers) => {
  const { terms, age } = explain(responseWith(headers, { requestTimeMs: at(-1) }), at(30)).arithmetic;
  expect(terms.reduce((sum, { ms }) => sum + ms, 0)).toBe(age.ms);
});

test.each([
  [cc('no-cache, max-age=60'), 'no-cache wins'],
  [cc('public, private'), 'private wins'],
  [cc('max-age=0, immutable'), 'immutable has no effect'],
  [cc('max-age=1, max-age=2'), 'more than once'],
  [cc('must-revalidate, stale-if-error=9'), 'stale-if-error has no effect'],
  [{ ...cc('max-age=9999'), Expires: '0' }, 'max-age wins'],
  [{ ...cc('max-age=9'), Pragma: 'no-cache' }, 'Pragma'],
  [{ ...cc('public'), 'Set-Cookie': 'a=1' }, 'cookie'],
  [{ Date: httpDate(-3600) }, '1 h behind'],
  [{ Vary: 'User-Agent' }, 'varies on user-agent'],
])('%j earns one piece of advice', (headers, words) => {
  const { advice } = explain(responseWith({ ...headers, ETag: '"a"' }), at(0));
  expect(advice.map(({ text }) => text)).toEqual([expect.stringContaining(words)]);
});

test('sound headers earn none', () => {
  expect(
    explain(responseWith({ ...cc('max-age=60'), Expires: httpDate(60), ETag: '"a"' }), at(0)).advice,
  ).toEqual([]);
});
