import { expect, test } from 'vitest';
import { ageMs, freshnessOf, isFresh } from '../../../main/policy/freshness.ts';
import { httpDate } from '../../support/clock.ts';
import { at, responseWith } from '../../support/messages.ts';

test.each([
  [{ 'Cache-Control': 'max-age=60', Expires: httpDate(5) }, {}, 'max-age', 60],
  [{ 'Cache-Control': 'max-age=60, s-maxage=5' }, {}, 'max-age', 60],
  [{ 'Cache-Control': 'max-age=60, s-maxage=5' }, { scope: 'shared' }, 's-maxage', 5],
  [{ 'Cache-Control': 'max-age=soon', Expires: httpDate(5) }, {}, 'max-age', 0],
  [{ 'Cache-Control': 'max-age=60, no-cache' }, {}, 'no-cache', 0],
  [{ 'Cache-Control': 'max-age=60, no-cache="x"' }, {}, 'max-age', 60],
  [{ Expires: httpDate(30) }, {}, 'Expires', 30],
  [{ Expires: httpDate(30), Date: 'nonsense' }, {}, 'Expires', 30],
  [{ Expires: httpDate(-30) }, {}, 'Expires', 0],
  [{ Expires: '0', 'Last-Modified': httpDate(-1000) }, {}, 'Expires', 0],
  [{ 'Last-Modified': httpDate(-1000) }, {}, 'Last-Modified', 100],
  [{ 'Last-Modified': httpDate(-1e8) }, {}, 'Last-Modified', 86_400],
  [{ 'Last-Modified': httpDate(-1000) }, { status: 302 }, 'none', 0],
  [{ 'Last-Modified': httpDate(-1000), 'Cache-Control': 'public' }, { status: 302 }, 'Last-Modified', 100],
  [{}, { status: 301 }, 'permanent-redirect', 86_400],
  [{}, {}, 'none', 0],
  [{ 'Cache-Control': 'no-cache' }, { expiryOverrideMs: at(9) }, 'override', 9],
])('the lifetime of %j %j comes from %s: %i s', (headers, changes, source, seconds) => {
  expect(freshnessOf(responseWith(headers, changes)).lifetime).toEqual({ source, ms: seconds * 1000 });
});

test.each([
  [{}, {}, 10],
  [{ Age: '30' }, {}, 40],
  [{ Age: '30' }, { requestTimeMs: at(-2) }, 42],
  [{ Age: '30, 0' }, {}, 40],
  [{ Age: '30;x=1' }, {}, 40],
  [{ Age: '-30' }, {}, 10],
  [{ Age: '30', Date: httpDate(-100) }, {}, 110],
  [{ Date: httpDate(100) }, {}, 10],
  [{}, { requestTimeMs: at(0.9), responseTimeMs: at(0.9) }, 9.1],
])('at second 10, %j %j is %d s old', (headers, changes, seconds) => {
  expect(ageMs(freshnessOf(responseWith(headers, changes)), at(10))).toBe(seconds * 1000);
});

test('a response is stale from the moment that its lifetime is up', () => {
  const freshness = freshnessOf(responseWith({ 'Cache-Control': 'max-age=60' }));
  expect([isFresh(freshness, at(59.999)), isFresh(freshness, at(60))]).toEqual([true, false]);
});

test('a clock that goes back does not make max-age=0 fresh', () => {
  expect(isFresh(freshnessOf(responseWith({ 'Cache-Control': 'max-age=0' })), at(-5))).toBe(false);
});
