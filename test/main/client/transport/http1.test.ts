import { Readable } from 'node:stream';
import tls from 'node:tls';
import { describe, expect, test } from 'vitest';
import { createAuthority } from '../../../support/certificates.ts';
import { testClient, testOrigin } from '../../../support/client.ts';
import { rawOrigin } from '../../../support/raw-origin.ts';

const OK = 'HTTP/1.1 200 OK\r\n';
const LARGE = Buffer.alloc(20e6);

test.each([
  ['a tidy response', `${OK}Content-Length: 2\r\n\r\nok`, 1],
  ['a sloppy header', `${OK}X : 1\r\nContent-Length: 2\r\n\r\nok`, 1],
  ['HTTP/1.0 with keep-alive', 'HTTP/1.0 200 OK\r\nConnection: Keep-Alive\r\nContent-Length: 2\r\n\r\nok', 1],
  ['HTTP/1.0', 'HTTP/1.0 200 OK\r\nContent-Length: 2\r\n\r\nok', 2],
  ['Connection: close', `${OK}Connection: close\r\nContent-Length: 2\r\n\r\nok`, 2],
  ['a repeated length', `${OK}Content-Length: 2, 2\r\n\r\nok`, 2],
  [
    'chunks and a length',
    `${OK}Content-Length: 9\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n`,
    2,
  ],
  [
    'a second response that nobody asked for',
    `${OK}Content-Length: 2\r\n\r\nok${OK}Content-Length: 2\r\n\r\nno`,
    2,
  ],
])('after %s, two requests have used as many connections as is safe', async (_, bytes, connections) => {
  const [origin, http] = [await rawOrigin((socket) => socket.write(bytes)), testClient()];
  const [first, second] = [await http.request(origin.url()), await http.request(origin.url())];
  expect([first.text(), second.text(), origin.sockets.length]).toEqual(['ok', 'ok', connections]);
  expect(first.version).toBe(bytes.startsWith('HTTP/1.0') ? 10 : 11);
});

test('HEAD uses its connection again, even if its body comes late and unasked', async () => {
  const head = `${OK}Content-Length: 5\r\n\r\n`;
  const origin = await rawOrigin((socket, asked) =>
    socket.write(asked.startsWith('HEAD') ? head : `stray${head}hello`),
  );
  const http = testClient();
  for (const _ of [1, 2]) await http.request(origin.url(), { method: 'HEAD' });
  expect([(await http.request(origin.url())).text(), origin.sockets.length, origin.heads.length]).toEqual([
    'hello',
    1,
    3,
  ]);
});

test('C29: a POST that is answered with 100 Continue is sent once', async () => {
  const origin = await rawOrigin((socket) =>
    socket.write(`HTTP/1.1 100 Continue\r\n\r\n${OK}Content-Length: 0\r\n\r\n`),
  );
  const { status } = await testClient().request(origin.url(), { method: 'POST', body: 'order' });
  expect([status, origin.heads.length]).toEqual([200, 1]);
});

describe('C37: a large upload', () => {
  const refusal = 'HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\n\r\nno';

  test.each([
    ['bytes', () => ({ body: LARGE })],
    ['bytes without Expect', () => ({ body: LARGE, defaultHeaders: false })],
    ['a stream', () => ({ body: Readable.from([LARGE]) })],
  ])('of %s gets the refusal of a server that closes at once', async (_, options) => {
    const origin = await rawOrigin((socket) => socket.write(refusal, () => socket.destroy()));
    const http = testClient();
    for (let tries = 0; tries < 20; tries++)
      expect(await http.request(origin.url(), { method: 'POST', ...options() })).toMatchObject({
        status: 413,
        body: Buffer.from('no'),
      });
    expect(origin.heads).toHaveLength(20);
  });

  test.each([
    ['consents', undefined, ['100-continue']],
    ['says nothing', (server, ...exchange) => server.emit('request', ...exchange), ['100-continue']],
    ['answers 417', (_, __, response) => response.writeHead(417).end(), [undefined]],
  ])('arrives whole at a server that %s', async (_, onExpect, expectations) => {
    const origin = await testOrigin({ '/': ({ body }) => ({ body: String(body.length) }) });
    if (onExpect) origin.server.on('checkContinue', (...exchange) => onExpect(origin.server, ...exchange));
    const response = await testClient().request(origin.url(), { method: 'POST', body: LARGE });
    expect([response.text(), response.notes]).toEqual(['20000000', []]);
    expect(origin.requests.map(({ headers }) => headers.expect)).toEqual(expectations);
  });
});

test.each([
  [{ 'Content-Length': '3' }, () => 'four'],
  [{ 'Content-Length': '3' }, () => Readable.from(['fo', 'ur'])],
  [{ 'Content-Length': '9' }, () => Readable.from(['four'])],
  [{ 'Content-Length': 'four' }, () => 'four'],
])('a body that belies %j is the caller’s mistake', async (headers, body) => {
  const origin = await testOrigin({ '/': {} });
  await expect(
    testClient().request(origin.url(), { method: 'POST', headers, body: body() }),
  ).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

test('headers of the connection that the caller gives are honoured', async () => {
  const origin = await testOrigin({ '/': ({ body, headers }) => ({ body: `${headers.host} ${body}` }) });
  const headers = {
    Host: 'other.example',
    Connection: 'close',
    'Keep-Alive': '300',
    Expect: '100-continue',
    'Transfer-Encoding': 'chunked',
  };
  expect((await testClient().request(origin.url(), { method: 'PUT', headers, body: 'data' })).text()).toBe(
    'other.example data',
  );
});

test.each([{ minTlsVersion: 'TLSv1' }, { maxTlsVersion: 'TLSv1' }])(
  'C36: %j reaches a server of TLS 1.0',
  async (options) => {
    const authority = await createAuthority();
    const legacy = {
      minVersion: 'TLSv1',
      maxVersion: 'TLSv1',
      ciphers: `${tls.DEFAULT_CIPHERS}:@SECLEVEL=0`,
    };
    const origin = await testOrigin(
      { '/': ({ socket }) => ({ body: socket.getProtocol() }) },
      { tls: { ...(await authority.issue()), ...legacy } },
    );
    expect((await testClient({ caCerts: authority.cert, ...options }).request(origin.url())).text()).toBe(
      'TLSv1',
    );
    await expect(testClient({ caCerts: authority.cert }).request(origin.url())).rejects.toMatchObject({
      code: 'TLS_FAILED',
    });
  },
);
