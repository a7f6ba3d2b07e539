import { expect, test } from 'vitest';
import { decideStorage, headersToStore } from '../../../main/policy/storability.ts';
import { invalidatedUrls } from '../../../main/policy/unsafe-methods.ts';
import { httpDate } from '../../support/clock.ts';
import { responseWith } from '../../support/messages.ts';

const shared = { scope: 'shared' };
const authorized = { scope: 'shared', identity: 'someone' };

test.each([
  ['max-age=1', {}, 'store', 'explicit-lifetime'],
  ['', {}, 'store', 'for-revalidation'],
  ['', { status: 301 }, 'store', 'heuristic-lifetime'],
  ['', { status: 302 }, 'drop', 'no-lifetime'],
  ['public', { status: 302 }, 'store', 'for-revalidation'],
  ['max-age=1', { status: 599 }, 'store', 'explicit-lifetime'],
  ['max-age=1, no-store', {}, 'drop', 'response-no-store'],
  ['max-age=1, no-store, must-understand', {}, 'store', 'explicit-lifetime'],
  ['max-age=1, must-understand', { status: 599 }, 'drop', 'uncacheable-status'],
  ['max-age=1', { status: 304 }, 'skip', 'uncacheable-status'],
  ['max-age=1', { method: 'PUT' }, 'skip', 'uncacheable-method'],
  ['max-age=1, private', {}, 'store', 'explicit-lifetime'],
  ['max-age=1, private', shared, 'drop', 'private'],
  ['max-age=1, private="x"', shared, 'store', 'explicit-lifetime'],
  ['max-age=1', authorized, 'drop', 'authorized'],
  ['max-age=1, public', authorized, 'store', 'explicit-lifetime'],
  ['max-age=1, must-revalidate', authorized, 'store', 'explicit-lifetime'],
  ['s-maxage=1', authorized, 'store', 'explicit-lifetime'],
])('"%s" %j: %s, %s', (cacheControl, changes, action, code) => {
  const decision = decideStorage(responseWith({ 'Cache-Control': cacheControl }, changes));
  expect(decision).toMatchObject({ action, reason: { code } });
});

test('Vary: * is not stored', () => {
  expect(decideStorage(responseWith({ Expires: httpDate(9), Vary: 'a, *' })).reason.code).toBe('vary-star');
});

test('a failure does not replace a good response, but may replace another failure', () => {
  const failure = responseWith({ 'Cache-Control': 'max-age=9' }, { status: 503 });
  expect(decideStorage(failure, responseWith({})).action).toBe('skip');
  expect(decideStorage(failure, failure).action).toBe('store');
});

test('headers of the connection are not stored, nor private ones in a shared cache', () => {
  const headers = Object.entries({
    Connection: 'X-Hop',
    'X-Hop': '1',
    'Cache-Control': 'private="X-Me"',
    'X-Me': '2',
  });
  const names = (scope) => headersToStore(headers, scope).map(([name]) => name);
  expect(names('private')).toEqual(['Cache-Control', 'X-Me']);
  expect(names('shared')).toEqual(['Cache-Control']);
});

test('an unsafe request that succeeds outdates its URL, and those it names on the same origin', () => {
  const headers = { Location: '/new#part', 'Content-Location': 'http://b.example/r' };
  const urls = (changes) => invalidatedUrls(responseWith(headers, changes));
  expect(urls({ method: 'POST' })).toEqual(['http://a.example/r', 'http://a.example/new']);
  expect(urls({ method: 'POST', status: 400 })).toEqual([]);
  expect(urls({ method: 'OPTIONS' })).toEqual([]);
});
