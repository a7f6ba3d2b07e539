// Vitest fails a run in which anything is thrown and not caught, so these need only reach their ends.

import { once } from 'node:events';
import { createSecureServer } from 'node:http2';
import { connect } from 'node:net';
import tls from 'node:tls';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { createDispatcher, createFetch } from '../../main/www/drop-ins.ts';
import { getSession } from '../../main/www/session.ts';
import { getSoapClient } from '../../main/www/soap/client.ts';
import { getSoup } from '../../main/www/soup.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { startRig } from '../main/proxy/local/rig.ts';
import { createAuthority } from '../support/certificates.ts';
import { testClient } from '../support/client.ts';
import { READABLE, REFUSED } from '../support/odd-responses.ts';
import { rawOrigin } from '../support/raw-origin.ts';
import { scratchFile } from '../support/scratch.ts';

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) };
const SLOW = { timeout: 600_000 };
const NAMES =
  `Host Connection Proxy-Connection Keep-Alive Upgrade TE Trailer Expect Content-Length Transfer-Encoding
  Content-Type content-type Content-Encoding Content-Range Content-Location Content-Disposition Range If-Range If-None-Match
  If-Modified-Since Location Set-Cookie Cookie Authorization WWW-Authenticate Proxy-Authenticate Cache-Control ETag Vary Age Date
  Expires Last-Modified Retry-After Max-Forwards Via HTTP2-Settings __proto__ constructor`.split(/\s+/);
const VALUES = [
  ...[
    '',
    '0',
    '5',
    '-1',
    '1e9',
    '*',
    'chunked',
    'gzip',
    'zstd',
    'br, deflate',
    'close',
    'upgrade',
    'websocket',
    'h2c',
    '100-continue',
  ],
  ...[
    'max-age=60',
    'no-cache',
    'max-age=0, stale-while-revalidate=60',
    '"a"',
    'bytes=2-1',
    'bytes=1-',
    'bytes 0-4/9',
    'a=b; Domain=\xff',
  ],
  ...[
    '/',
    '/next',
    '//',
    '/%',
    'data:,',
    'Basic realm="r"',
    'Digest nonce="\x01", realm="\xe9", qop=auth',
    'text/html; charset=utf-7',
  ],
];
const bytes = (maxLength) =>
  fc.uint8Array({ maxLength }).map((array) => Buffer.from(array).toString('latin1'));
const value = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...VALUES) },
  { weight: 1, arbitrary: bytes(6) },
);
const headers = fc.array(fc.tuple(fc.constantFrom(...NAMES), value), { maxLength: 5 });
const lines = (list) => list.map(([name, text]) => `${name}: ${text}\r\n`).join('');
const body = fc.oneof(fc.constantFrom('', 'hello', '5\r\nhello\r\n0\r\n\r\n'), bytes(30));
const status = fc.constantFrom(
  100,
  101,
  103,
  200,
  200,
  200,
  204,
  205,
  206,
  301,
  302,
  304,
  307,
  401,
  407,
  417,
  421,
  500,
  999,
);

const mutated = (texts) =>
  fc.tuple(texts, fc.nat(), fc.nat(8), bytes(3), fc.boolean()).map(([text, at, length, insert, isLeft]) => {
    const cut = at % text.length;
    return isLeft ? text : text.slice(0, cut) + insert + text.slice(cut + length);
  });
const responses = mutated(
  fc.oneof(
    fc.constantFrom(
      ...[...READABLE, ...REFUSED].map(([, text]) => text).filter((text) => text.length < 1000),
    ),
    fc
      .tuple(status, headers, body)
      .map(([code, list, content]) => `HTTP/1.1 ${code} X\r\n${lines(list)}\r\n${content}`),
  ),
);
const requests = fc.record({
  method: fc.constantFrom('GET', 'GET', 'GET', 'HEAD', 'POST', 'PUT', 'OPTIONS', 'TRACE', 'CONNECT'),
  path: fc.constantFrom('/', '/a', '/b?c'),
  headers,
  body: fc.option(body, { nil: undefined, freq: 2 }),
});

function expectTyped(error) {
  expect(error, error.stack).toBeInstanceOf(CachescopeError);
  expect(error.code).not.toBe('INTERNAL');
}

const readHeaders = (response) => [response.text(), ...response.headers];
const asFetch = (fetch) => (url, init) =>
  fetch(url, init)
    .then((response) => response.text())
    .catch((error) => expect(error).toBeInstanceOf(Error));

test('every way in survives generated requests and responses', SLOW, async () => {
  let reply = '';
  const origin = await rawOrigin((socket) => socket.end(reply, 'latin1'));
  const http = testClient({ cache: scratchFile(), timeoutMs: 300 });
  const proxied = testClient({ proxy: origin.url(), timeoutMs: 300 });
  http.addCredentials('me', 'secret');
  const session = getSession({ http });
  const dispatcher = createDispatcher(http);
  const ways = [
    (url, options) => http.request(url, options).then(readHeaders, expectTyped),
    (url, options) =>
      http
        .stream(url, options)
        .then((response) => response.body.toArray())
        .catch(expectTyped),
    (url, options) => http.stream(url, options).then((response) => response.body.destroy(), expectTyped),
    (url, options) => session.request(url, options).then(readHeaders, expectTyped),
    (url, options) => getSoup(url, { ...options, http, maxAge: 0 }).catch(expectTyped),
    (url) => getSoapClient(url, { http, maxAge: 0 }).catch(expectTyped),
    (url, options) => proxied.request(url, options).then(readHeaders, expectTyped),
    (url, options) => proxied.request(url.replace('http', 'https'), options).catch(expectTyped),
    asFetch(createFetch(http)),
    asFetch((url, init) => fetch(url, { ...init, dispatcher })),
  ];
  const property = fc.asyncProperty(requests, responses, async ({ path, ...options }, response) => {
    reply = response;
    for (const way of ways) await way(origin.url(path), options);
  });
  await fc.assert(property, { ...RUNS, endOnFailure: true });
});

test('HTTP/2 survives generated requests and generated frames', SLOW, async () => {
  const authority = await createAuthority();
  const identity = await authority.issue();
  let frames = Buffer.alloc(0);
  const sound = createSecureServer(identity, (request, response) =>
    request.resume().on('end', () => response.end('ok')),
  );
  const wild = tls.createServer({ ...identity, ALPNProtocols: ['h2'] }, (socket) =>
    socket.on('error', () => {}).once('data', () => socket.end(frames)),
  );
  for (const server of [sound, wild]) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
  }
  const http = testClient({ caCerts: authority.cert, http2: true, cache: new Map(), timeoutMs: 300 });
  const payload = fc.oneof(
    fc.constantFrom(
      '\x88',
      '\x8b',
      '\x08\x03103',
      '\0\0\0\0',
      '\0\0\0\x07',
      '\0\0\0\x0d',
      '\0\0\0\x01\0\0\0\0',
    ),
    bytes(9),
  );
  const frame = fc
    .tuple(
      fc.constantFrom(0, 0, 1, 1, 1, 3, 4, 5, 6, 7, 8, 9),
      fc.constantFrom(0, 1, 4, 5),
      fc.constantFrom(0, 1, 1, 1, 2),
      payload,
    )
    .map(([type, flags, id, text]) =>
      Buffer.concat([Buffer.of(0, 0, text.length, type, flags, 0, 0, 0, id), Buffer.from(text, 'latin1')]),
    );
  const property = fc.asyncProperty(
    requests,
    fc.array(frame, { maxLength: 4 }),
    async ({ path, ...options }, list) => {
      frames = Buffer.concat([Buffer.of(0, 0, 0, 4, 0, 0, 0, 0, 0), ...list]);
      for (const server of [sound, wild])
        await http
          .request(`https://127.0.0.1:${server.address().port}${path}`, options)
          .then(readHeaders, expectTyped);
    },
  );
  await fc.assert(property, { ...RUNS, endOnFailure: true });
});

test('the local proxy survives generated clients and origins, and still serves', SLOW, async () => {
  let reply = '';
  const wild = await rawOrigin((socket) => socket.end(reply, 'latin1'));
  const { proxy, send } = await startRig({ '/': { body: 'alive' } });
  const upgrades = fc.constantFrom(
    '',
    '',
    '',
    'Connection: Upgrade\r\nUpgrade: websocket\r\n',
    'Connection: Upgrade\r\nUpgrade: h2c\r\n',
  );
  // The request line is never mutated, so that it names no other host or port.
  const rests = mutated(
    fc
      .tuple(upgrades, headers, body)
      .map(([upgrade, list, content]) => `Host: a\r\n${upgrade}${lines(list)}\r\n${content}`),
  );
  const property = fc.asyncProperty(
    requests,
    rests,
    responses,
    fc.boolean(),
    async ({ method, path }, rest, response, leavesAtOnce) => {
      reply = response;
      const client = connect(proxy.port, '127.0.0.1').on('error', () => {});
      const target = method === 'CONNECT' ? `127.0.0.1:${wild.port}` : wild.url(path);
      await new Promise((resolve) => {
        client.on('data', resolve).on('close', resolve).setTimeout(30, resolve);
        client.write(`${method} ${target} HTTP/1.1\r\n${rest}`, 'latin1', () => leavesAtOnce && resolve());
      });
      client.destroy();
    },
  );
  await fc.assert(property, { ...RUNS, numRuns: 3 * RUNS.numRuns, endOnFailure: true });
  expect((await send('/')).text).toBe('alive');
});
