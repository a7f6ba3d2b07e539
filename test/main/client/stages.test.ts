import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { clientAndOrigin } from '../../support/client.ts';

test.each([
  ['a rule excludes the URL', { rules: [{ pattern: '*', mode: 'never' }] }],
  ['there is no cache', { cache: undefined }],
])('only-if-cached sends nothing when %s', async (_, options) => {
  const { get, origin } = await clientAndOrigin({ '/r': { body: 'page' } }, options);
  expect((await get('/r')).cache).toBe('bypass');
  const response = await get('/r', { cacheMode: 'only-if-cached' });
  expect([response.status, origin.requests.length]).toEqual([504, 1]);
});

test('a range of a compressed entry gets the whole, and leaves the entry', async () => {
  const headers = { 'Cache-Control': 'max-age=60', 'Content-Encoding': 'gzip' };
  const { get } = await clientAndOrigin({ '/r': { headers, body: gzipSync('0123456789') } });
  await get('/r');
  const ranged = await get('/r', { headers: { Range: 'bytes=2-5' } });
  expect([ranged.status, ranged.text(), (await get('/r')).cache]).toEqual([200, '0123456789', 'hit']);
});

const fail = () => {
  throw new Error('a slip');
};
const failsOn = (failing) => ({ onEvent: ({ type }) => type === failing && fail() });

test.each([
  ['a cookie jar', {}, { cookieJar: { getCookieString: async () => '', setCookie: fail } }],
  ['a listener for responses', failsOn('response'), {}],
  ['a listener for the cache', failsOn('cache'), {}],
])('%s that throws leaves no connection open', async (_, options, requestOptions) => {
  let closed: Promise<unknown> | undefined;
  const endless = (_request, response) => {
    closed = once(response, 'close');
    response.writeHead(200, { 'Set-Cookie': 'a=1' }).write('start');
  };
  const { get } = await clientAndOrigin({ '/r': endless }, { ...options, timeoutMs: 600_000 });
  await expect(get('/r', requestOptions)).rejects.toThrow('a slip');
  await expect(closed).resolves.toEqual([]);
});
