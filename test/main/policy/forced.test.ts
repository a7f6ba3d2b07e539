import { expect, test } from 'vitest';
import { decide } from '../../../main/policy/decide.ts';
import { decideForcedStorage } from '../../../main/policy/forced.ts';
import { requestLike } from '../../../main/policy/replay.ts';
import { headersAfterValidation } from '../../../main/policy/reuse.ts';
import { asResponseToGet, decideRenewal, headersToStore } from '../../../main/policy/storability.ts';
import { freshen } from '../../../main/policy/validation.ts';
import { at, requestWith, responseWith } from '../../support/messages.ts';

const cc = (value) => ({ 'Cache-Control': value });
const outcome = ({ action, reason }) => `${action} ${reason.code}`;
const MINUTE = { maxAgeMs: 60_000 };
const REDIRECTS = { redirectsMs: 60_000 };
const forcedLifetimeOf = (kind) => ({ forced: { kind, ...MINUTE } });

test.each([
  [MINUTE, 'no-store', {}, 'store kept'],
  [MINUTE, '', { status: 404 }, 'skip error-response'],
  [MINUTE, '', { status: 304 }, 'skip uncacheable-status'],
  [MINUTE, '', { method: 'HEAD' }, 'skip uncacheable-method'],
  [MINUTE, '', { method: 'POST' }, 'store kept'],
  [MINUTE, '', { method: 'POST', status: 201 }, 'skip error-response'],
  [MINUTE, 'private', { scope: 'shared' }, 'drop private'],
  [{ heuristic: () => undefined }, 'no-store', {}, 'drop response-no-store'],
  [REDIRECTS, '', { status: 302 }, 'store remembered-redirect'],
  [REDIRECTS, 'no-store', { status: 302 }, 'drop response-no-store'],
  [REDIRECTS, 'max-age=5', { status: 302 }, 'store explicit-lifetime'],
  [REDIRECTS, '', { status: 307 }, 'drop no-lifetime'],
  [{ ...REDIRECTS, onlyRedirects: true }, 'max-age=5', {}, 'drop only-redirects'],
])('keeping %j, "%s" %j: %s', (forced, directives, changes, expected) => {
  expect(
    outcome(decideForcedStorage(requestWith({}, { forced }), responseWith(cc(directives), changes))),
  ).toBe(expected);
});

test.each([
  [undefined, forcedLifetimeOf('aggressive'), 'fetch kept-against-headers'],
  [MINUTE, forcedLifetimeOf('aggressive'), 'serve fresh'],
  [{ maxAgeMs: 5000 }, forcedLifetimeOf('aggressive'), 'fetch stale'],
  [MINUTE, {}, 'fetch not-kept'],
  [MINUTE, forcedLifetimeOf('redirect'), 'fetch kept-against-headers'],
  [{ ...REDIRECTS, onlyRedirects: true }, {}, 'fetch not-cached'],
])('keeping %j, with %j stored: %s', (forced, changes, expected) => {
  const entry = responseWith(cc('max-age=99'), changes);
  expect(outcome(decide(requestWith({}, { forced }), [entry], at(10)))).toBe(expected);
});

test.each([
  [{}, undefined],
  [{ status: 302, ...forcedLifetimeOf('redirect') }, REDIRECTS],
  [
    { method: 'POST', ...forcedLifetimeOf('post') },
    { ...MINUTE, post: true },
  ],
])('the request like %j is answered by it, without its one-off headers', (changes, forced) => {
  const requestHeaders = Object.entries({ ...cc('no-cache'), Range: 'bytes=0-1', Accept: '*/*' });
  const entry = responseWith(cc('max-age=9'), { ...changes, requestHeaders });
  const request = requestLike(entry);
  expect([request.forced, request.headers]).toEqual([forced, [['Accept', '*/*']]]);
  expect(outcome(decide(request, [entry], at(1)))).toBe('serve fresh');
});

test('a kept entry takes no cookie from a 304, and gives none', () => {
  const confirmation = responseWith({ 'Set-Cookie': 'a=1' }, forcedLifetimeOf('aggressive'));
  const dateOnly = responseWith({}).headers;
  expect(freshen(responseWith({}, forcedLifetimeOf('aggressive')), confirmation).headers).toEqual(dateOnly);
  expect(headersAfterValidation(confirmation, 'private')).toEqual(dateOnly);
});

test('a shared cache stores none of the headers that several private directives name', () => {
  const headers = Object.entries({ ...cc('private="A", private="B"'), A: '1', B: '2' });
  expect(headersToStore(headers, 'shared').map(([name]) => name)).toEqual(['Cache-Control']);
});

test.each([
  ['max-age=9', { identity: 'alice' }, {}, 'store'],
  ['max-age=9', { identity: 'alice', scope: 'shared' }, {}, 'skip'],
  ['max-age=9, public', { identity: 'alice', scope: 'shared' }, {}, 'store'],
  ['max-age=9, private', { scope: 'shared' }, {}, 'drop'],
  ['no-store', {}, {}, 'drop'],
  ['no-store', {}, forcedLifetimeOf('aggressive'), 'store'],
])('a renewal with "%s" for %j of %j: %s', (directives, asked, changes, action) => {
  expect(decideRenewal(requestWith({}, asked), responseWith(cc(directives), changes))).toBe(action);
});

test.each([
  ['/r', 'max-age=9', 'GET'],
  ['/other', 'max-age=9', undefined],
  ['/r', '', undefined],
])('the reply to a POST, located at %s with "%s", answers %s', (location, directives, method) => {
  const reply = responseWith({ ...cc(directives), 'Content-Location': location }, { method: 'POST' });
  expect(asResponseToGet(reply)?.method).toBe(method);
});
