import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clientAndOrigin, testClient } from '../../support/client.ts';
import { httpDate } from '../../support/clock.ts';

const HEADERS = { 'Cache-Control': 'max-age=60', ETag: '"1"', 'Last-Modified': httpDate(-100) };

async function filled(body = '0123456789', headers = HEADERS) {
  const setup = await clientAndOrigin({ '/r': { headers, body } });
  await setup.get('/r');
  return setup;
}

describe('a client’s own conditions', () => {
  test.each([
    [{ 'If-None-Match': '"0", W/"1"' }, 304],
    [{ 'If-None-Match': '*' }, 304],
    [{ 'If-None-Match': '"0"', 'If-Modified-Since': httpDate(0) }, 200],
    [{ 'If-Modified-Since': httpDate(-100) }, 304],
    [{ 'If-Modified-Since': httpDate(-101) }, 200],
    [{ 'If-Modified-Since': 'yesterday' }, 200],
  ])('%j get %i from the cache', async (headers, status) => {
    const response = await (await filled()).get('/r', { headers });
    expect([response.status, response.cache, response.headers.get('etag')]).toEqual([status, 'hit', '"1"']);
  });

  test('give way to the cache’s own when it revalidates, and If-Match goes to the origin', async () => {
    const { get, clock, origin } = await filled();
    clock.set(60);
    expect(await get('/r', { headers: { 'If-None-Match': '"0"' } })).toMatchObject({
      status: 200,
      cache: 'revalidated',
    });
    expect(origin.requests[1].headers['if-none-match']).toBe('"1"');
    expect((await get('/r', { headers: { 'If-Match': '"1"' } })).cacheReason.code).toBe('origin-condition');
  });
});

describe('ranges', () => {
  const summary = ({ status, headers, body, cache }) => [
    cache,
    status,
    headers.get('content-range'),
    String(body),
  ];

  test.each([
    [{ Range: 'bytes=2-3' }, 206, 'bytes 2-3/10', '23'],
    [{ Range: 'bytes=8-99' }, 206, 'bytes 8-9/10', '89'],
    [{ Range: 'bytes=-1', 'If-Range': '"1"' }, 206, 'bytes 9-9/10', '9'],
    [{ Range: 'bytes=-1', 'If-Range': '"0"' }, 200, null, '0123456789'],
    [{ Range: 'bytes=0-1,4-5' }, 200, null, '0123456789'],
    [{ Range: 'bytes=5-2' }, 200, null, '0123456789'],
    [{ Range: 'bytes=10-' }, 416, 'bytes */10', ''],
  ])('%j of a whole entry gives %i', async (headers, ...expected) => {
    expect(summary(await (await filled()).get('/r', { headers }))).toEqual(['hit', ...expected]);
  });

  test('any range of a chunked body is the right bytes', async () => {
    const body = Buffer.alloc(2_500_000, 'abcdefg');
    const { get } = await filled(body);
    const property = fc.asyncProperty(fc.nat(body.length - 1), fc.nat(body.length), async (first, more) => {
      const response = await get('/r', { headers: { Range: `bytes=${first}-${first + more}` } });
      expect(response.body.equals(body.subarray(first, first + more + 1))).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test('a stored part answers what lies within it, and never the whole', async () => {
    const part = { status: 206, headers: { ...HEADERS, 'Content-Range': 'bytes 4-7/10' }, body: '4567' };
    const { get } = await clientAndOrigin({
      '/r': ({ headers }) => (headers.range === 'bytes=4-7' ? part : { body: 'whole' }),
    });
    const range = async (Range) => summary(await get('/r', { headers: { Range } }));
    await range('bytes=4-7');
    expect(await range('bytes=4-7')).toEqual(['hit', 206, 'bytes 4-7/10', '4567']);
    expect(await range('bytes=5-6')).toEqual(['hit', 206, 'bytes 5-6/10', '56']);
    expect((await get('/r')).cacheReason.code).toBe('partial');
    expect((await range('bytes=5-8'))[0]).toBe('miss');
  });
});

test('stale-while-revalidate answers at once, asks the origin once, and closing waits for that', async () => {
  const headers = { 'Cache-Control': 'max-age=1, stale-while-revalidate=60' };
  const { get, http, clock, origin, cache } = await filled('old', headers);
  origin.routes['/r'] = { headers, body: 'new' };
  clock.set(5);
  for (const response of await Promise.all([get('/r'), get('/r')]))
    expect([response.cache, response.text()]).toEqual(['stale', 'old']);
  await http.close();
  const renewed = await testClient({ cache, now: clock.now }).request(origin.url('/r'));
  expect([renewed.cache, renewed.text(), origin.requests.length]).toEqual(['hit', 'new', 2]);
});

test.each([
  [{}, 'hit'],
  [{ 'Content-Length': '99' }, 'miss'],
])('a 200 to a HEAD with %j makes the next GET a %s', async (changed, cache) => {
  const { get, clock, origin } = await filled('body', { 'Cache-Control': 'max-age=1' });
  origin.routes['/r'] = ({ method }) => ({
    headers: { 'Cache-Control': 'max-age=60', ...(method === 'HEAD' && changed) },
  });
  clock.set(5);
  await get('/r', { method: 'HEAD' });
  expect((await get('/r')).cache).toBe(cache);
});

test.each([
  [{ 'Cache-Control': 'max-age=60', 'Content-Location': '/r' }, 'hit'],
  [{ 'Cache-Control': 'max-age=60', 'Content-Location': '/other' }, 'miss'],
  [{ 'Content-Location': '/r' }, 'miss'],
])('after a POST answered with %j, a GET is a %s and a POST goes to the origin', async (headers, cache) => {
  const { get, origin } = await clientAndOrigin({ '/r': { headers } });
  for (const _ of [1, 2]) await get('/r', { method: 'POST', body: 'x' });
  expect([origin.requests.length, (await get('/r')).cache]).toEqual([2, cache]);
});

test.each([
  ['fr;q=0.5, de', 'hit'],
  ['fr, de;q=0.5', 'miss'],
  ['fr, de', 'miss'],
])('a German response for Accept-Language: %s is a %s', async (language, cache) => {
  const { get } = await filled('x', { ...HEADERS, Vary: 'Accept-Language', 'Content-Language': 'de' });
  expect((await get('/r', { headers: { 'Accept-Language': language } })).cache).toBe(cache);
});
