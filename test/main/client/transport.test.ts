import { expect, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { clientAndOrigin, testClient, testOrigin } from '../../support/client.ts';

const silent = () => {};

test('any method is sent, with its body, on kept-alive connections', async () => {
  const { get, origin } = await clientAndOrigin({ '/r': {} });
  for (const method of ['POST', 'propfind', 'DELETE']) await get('/r', { method, body: 'é' });
  expect(origin.requests.map(({ method, body }) => `${method} ${body}`)).toEqual([
    'POST é',
    'PROPFIND é',
    'DELETE é',
  ]);
  expect(new Set(origin.requests.map(({ socket }) => socket)).size).toBeLessThan(origin.requests.length);
});

test('headers keep their order, case and repeats, live and from the cache', async () => {
  const sent = [
    ['X-b', '1'],
    ['Cache-Control', 'max-age=9'],
    ['x-A', '2'],
  ];
  const { get } = await clientAndOrigin({
    '/r': ({ socket }) =>
      socket.end(
        `HTTP/1.1 200 Fine\r\n${[...sent, sent[0]].map((line) => line.join(': ')).join('\r\n')}\r\n\r\n`,
      ),
  });
  for (const cache of ['miss', 'hit']) {
    const response = await get('/r');
    expect([response.cache, response.reason, response.headers.get('X-B')]).toEqual([cache, 'Fine', '1, 1']);
    expect(response.rawHeaders.slice(0, 4)).toEqual([...sent, sent[0]]);
  }
});

test('user and password move from the URL into a header', async () => {
  const { http, origin } = await clientAndOrigin({ '/r': {} });
  const response = await http.request(origin.url('/r#part', 'me:p%40ss@a.example'));
  expect(response.url).toBe(origin.url('/r', 'a.example'));
  expect(origin.requests[0].headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
});

test.each([
  ['example.org/x', {}, 'RELATIVE_URI', 'Start it with https://'],
  ['localhost:3000', {}, 'RELATIVE_URI', 'Start it with https://'],
  ['ftp://a.example/', {}, 'INVALID_URL', 'not ftp'],
  ['http://me:secret@a.example:99999/', {}, 'INVALID_URL', 'me:••••••@a.example:99999'],
  ['http://nowhere.invalid/', {}, 'SERVER_NOT_FOUND', 'nowhere.invalid was not found'],
  ['http://a.example/', { method: 'GET /x' }, 'INVALID_INPUT', 'not an HTTP method'],
  ['http://a.example/', { headers: { 'X-A': '1\r\nX-B: 2' } }, 'INVALID_INPUT', 'line break'],
  ['http://a.example/', { headers: { 'X A': '1' } }, 'INVALID_INPUT', 'not a header name'],
  ['http://a.example/', { cacheMode: 'fast' }, 'INVALID_INPUT', 'not a cache mode'],
])('%s %j is refused as %s', async (url, options, code, words) => {
  await expect(testClient().request(url, options)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(words),
  });
});

test('a closed port is named', async () => {
  const { get, origin } = await clientAndOrigin({});
  await origin.close();
  await expect(get('/')).rejects.toThrow(`127.0.0.1:${origin.port} refused the connection`);
});

test('an untrusted certificate, and a port without TLS, are TLS errors', async () => {
  const secure = await testOrigin({}, { tls: await (await createAuthority()).issue() });
  const plain = await testOrigin();
  await expect(testClient().request(secure.url())).rejects.toMatchObject({ code: 'TLS_FAILED' });
  await expect(testClient().request(plain.url().replace('http', 'https'))).rejects.toThrow(
    'does not speak TLS',
  );
});

test.each([
  ['before its headers', silent],
  ['in its body', (_, response) => response.write('half')],
])('a server that falls silent %s times out', async (_, route) => {
  const { get } = await clientAndOrigin({ '/r': route });
  await expect(get('/r', { timeoutMs: 100 })).rejects.toMatchObject({ code: 'TIMEOUT' });
});

test('a signal aborts a request under way', async () => {
  const controller = new AbortController();
  const { get } = await clientAndOrigin({ '/r': () => controller.abort() });
  await expect(get('/r', { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
});

test('a closed client refuses requests', async () => {
  const { get, http } = await clientAndOrigin({});
  await http.close();
  await expect(get('/')).rejects.toThrow('has been closed');
});
