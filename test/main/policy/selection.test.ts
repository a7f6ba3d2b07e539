import { expect, test } from 'vitest';
import { clientHas } from '../../../main/policy/conditions.ts';
import { bypassReason, decide } from '../../../main/policy/decide.ts';
import { heldRange, wantedRange } from '../../../main/policy/ranges.ts';
import { selectAnyCopy } from '../../../main/policy/selection.ts';
import { disconnectedForbiddenBy } from '../../../main/policy/staleness.ts';
import { guardAgainstLostUpdate } from '../../../main/policy/unsafe-methods.ts';
import { describes } from '../../../main/policy/validation.ts';
import { variantOf } from '../../../main/policy/variants.ts';
import { httpDate } from '../../support/clock.ts';
import { at, requestWith, responseWith } from '../../support/messages.ts';

const cc = (value) => ({ 'Cache-Control': value });
const FRESH = cc('max-age=60');
const outcome = (request, entries, second = 1) => {
  const { action, reason } = decide(request, entries, at(second));
  return `${action} ${reason.code}`;
};

test.each([
  [{ identity: 'alice' }, 'serve fresh'],
  [{ heldIdentity: 'alice' }, 'serve fresh'],
  [{ identity: 'bob' }, 'fetch other-credentials'],
  [{}, 'fetch other-credentials'],
  [{ identity: 'bob', offline: true }, 'fetch other-credentials'],
])('Alice’s entry, for %j: %s', (asked, expected) => {
  expect(outcome(requestWith({}, asked), [responseWith(FRESH, { identity: 'alice' })])).toBe(expected);
});

test('the entries of two users, and a part beside the whole, do not replace each other', () => {
  const changes = [{}, { identity: 'alice' }, { identity: 'bob' }, { status: 206 }];
  expect(new Set(changes.map((each) => variantOf(responseWith({}, each)))).size).toBe(4);
});

test('of two entries that fit, the newer answers', () => {
  const [older, newer] = [0, 1].map((second) => responseWith(FRESH, { responseTimeMs: at(second) }));
  expect(decide(requestWith(), [older, newer], at(2)).entry).toBe(newer);
});

test.each([
  ['Accept', true],
  ['Cookie', false],
])('without a network, a copy for another %s will do: %s', (name, expected) => {
  const entry = responseWith({ Vary: name }, { requestHeaders: [[name, 'a']] });
  expect(selectAnyCopy(requestWith({ [name]: 'b' }), [entry]) === entry).toBe(expected);
});

test.each([
  ['de, en;q=0.5', 'serve fresh'],
  ['de, en', 'fetch vary-mismatch'],
  ['de;q=0', 'fetch vary-mismatch'],
])('a German page, for a reader of %s: %s', (accepted, expected) => {
  const entry = responseWith({ ...FRESH, Vary: 'Accept-Language', 'Content-Language': 'de' });
  expect(outcome(requestWith({ 'Accept-Language': accepted }), [entry])).toBe(expected);
});

test.each([
  [{}, { method: 'PUT' }, 'method'],
  [{}, { mode: 'no-store' }, 'bypassed'],
  [cc('no-store'), {}, 'request-no-store'],
  [{}, { method: 'PUT', mode: 'only-if-cached' }, undefined],
])('a request with %j and %j passes the cache by: %s', (headers, changes, code) => {
  expect(bypassReason(requestWith(headers, changes))?.code).toBe(code);
});

test.each([
  [{ Range: 'bytes=2-99' }, { first: 2, last: 9, total: 10 }],
  [{ Range: 'bytes=-3' }, { first: 7, last: 9, total: 10 }],
  [{ Range: 'bytes=10-' }, 'unsatisfiable'],
  [{ Range: 'bytes=5-2' }, undefined],
  [{ Range: 'bytes=0-1,4-5' }, undefined],
  [
    { Range: 'bytes=9-', 'If-Range': httpDate(-9) },
    { first: 9, last: 9, total: 10 },
  ],
  [{ Range: 'bytes=9-', 'If-Range': '"other"' }, undefined],
])('of ten bytes, %j wants %j', (headers, expected) => {
  const entry = responseWith({ ETag: '"1"', 'Last-Modified': httpDate(-9) });
  expect(wantedRange(Object.entries(headers), entry, 10)).toEqual(expected);
});

test.each([
  ['bytes=2-5', 'serve fresh'],
  ['bytes=3-4', 'serve fresh'],
  ['bytes=1-4', 'fetch partial'],
  ['bytes=3-6', 'fetch partial'],
  ['', 'fetch partial'],
])('bytes 2 to 5, for "%s": %s', (Range, expected) => {
  const part = responseWith({ ...FRESH, 'Content-Range': 'bytes 2-5/10' }, { status: 206 });
  expect(outcome(requestWith({ Range }), [part])).toBe(expected);
});

test.each(['bytes 2-5/*', 'bytes 5-2/10', 'bytes 2-10/10'])('%s is no usable part', (range) => {
  expect(heldRange(responseWith({ 'Content-Range': range }))).toBeUndefined();
});

test('conditions are judged by Date if need be, and never against an error', () => {
  const since = [['If-Modified-Since', httpDate(0)]];
  expect([200, 404].map((status) => clientHas(since, responseWith({}, { status })))).toEqual([true, false]);
});

test.each([
  ['"1"', {}, [['If-Match', '"1"']]],
  ['W/"1"', {}, []],
  ['"1"', { 'If-None-Match': '*' }, []],
])('an update of %s with %j is guarded by %j', (ETag, headers, guard) => {
  expect(guardAgainstLostUpdate(requestWith(headers), responseWith({ ETag }))).toEqual(guard);
});

test.each([
  [{ ETag: '"1"' }, true],
  [{ ETag: '"2"' }, false],
  [{ 'Content-Length': '4' }, false],
])('a HEAD with %j describes the entry: %s', (headers, expected) => {
  expect(describes(Object.entries(headers), responseWith({ ETag: '"1"', 'Content-Length': '3' }))).toBe(
    expected,
  );
});

test.each([
  ['max-age=1', '', undefined],
  ['s-maxage=1', '', 's-maxage'],
  ['proxy-revalidate', '', 'proxy-revalidate'],
  ['stale-if-error=1', '', 'stale-if-error'],
  ['max-age=1', 'min-fresh=1', 'min-fresh'],
])(
  'a shared cache that is cut off, with "%s" stored and "%s" asked, is held back by %s',
  (stored, asked, name) => {
    expect(
      disconnectedForbiddenBy(requestWith(cc(asked), { scope: 'shared' }), responseWith(cc(stored))),
    ).toBe(name);
  },
);

test('a request with credentials does not get the anonymous entry', () => {
  expect(outcome(requestWith({}, { identity: 'alice' }), [responseWith(FRESH)])).toBe(
    'fetch other-credentials',
  );
});

test('an entry with Vary: * answers nothing', () => {
  expect(outcome(requestWith(), [responseWith({ ...FRESH, Vary: '*' })])).toBe('fetch vary-mismatch');
});
