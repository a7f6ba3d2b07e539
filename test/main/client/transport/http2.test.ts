import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createPlainServer, createSecureServer, constants as h2 } from 'node:http2';
import { createServer as createNetServer } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ConnectionFailed } from '../../../../shared/http-errors.ts';
import { createAuthority } from '../../../support/certificates.ts';
import { testClient } from '../../../support/client.ts';

const authority = await createAuthority();
const identity = await authority.issue();

async function listening(server, options) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const http = testClient({ caCerts: authority.cert, cache: new Map(), ...options });
  return (requestOptions?) => http.request(`https://a.example:${server.address().port}/`, requestOptions);
}

function serve(handler, options = { http2: true }, allowHTTP1 = true) {
  const server = createSecureServer({ ...identity, allowHTTP1 }, handler);
  return listening(
    server.on('stream', (stream) => stream.on('error', () => {})),
    options,
  );
}

const echo = async (request, response) => response.end(`${request.httpVersion} ${await text(request)}`);

const HEADERS = 1;
const frame = (type, flags, id, payload = Buffer.alloc(0)) =>
  Buffer.concat([Buffer.of(0, 0, payload.length, type, flags, 0, 0, 0, id), payload]);
const word = (value) => Buffer.of(0, 0, 0, value);
/** `:status: 200` and `cache-control: max-age=60`, in HPACK. */
const head = (id) => frame(HEADERS, 4, id, Buffer.from('\x88\x0f\x09\x0amax-age=60', 'latin1'));
const data = (id, body, isLast = false) => frame(0, Number(isLast), id, Buffer.from(body));
const reset = (id, code) => frame(3, 0, id, word(code));
const goaway = (lastId, code) => frame(7, 0, 0, Buffer.concat([word(lastId), word(code)]));
const whole = (id) => [head(id), data(id, 'whole', true)];

/** A server that writes its own frames, since Node's will not send some of these. */
async function serveFrames(answer, options = {}) {
  const seen = { requests: 0, connections: 0 };
  const server = tls.createServer({ ...identity, ALPNProtocols: ['h2'] }, (socket) => {
    seen.connections++;
    onTestFinished(() => void socket.destroy());
    socket.on('error', () => {}).write(Buffer.concat([frame(4, 0, 0), frame(4, 1, 0)]));
    let [bytes, at] = [Buffer.alloc(0), 24];
    socket.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (; at + 9 <= bytes.length; at += 9 + bytes.readUIntBE(at, 3)) {
        if (bytes[at + 3] === HEADERS)
          socket.write(Buffer.concat(answer(bytes[at + 8], ++seen.requests, socket)));
      }
    });
  });
  return { seen, get: await listening(server, { http2: true, ...options }) };
}

test.each([
  [{}, 11],
  [{ http2: false }, 11],
  [{ http2: true }, 20],
])('%j gives version %i, live and from the cache', async (options, version) => {
  const get = await serve(
    (_, response) => response.writeHead(200, { 'cache-control': 'max-age=60' }).end('x'),
    options,
  );
  for (const cache of ['miss', 'hit']) expect(await get()).toMatchObject({ version, cache, reason: 'OK' });
});

describe('a server of HTTP/2 alone needs no option', () => {
  test('if it refuses HTTP/1.1 in the handshake', async () => {
    const get = await serve(echo, {}, false);
    const responses = await Promise.all(
      ['a', Readable.from(['b'])].map((body) => get({ method: 'POST', body })),
    );
    expect(responses.map((response) => response.text())).toEqual(['2.0 a', '2.0 b']);
  });

  test('if it hangs up after the handshake', async () => {
    const inner = createPlainServer(echo);
    const server = tls.createServer({ ...identity }, (socket) => {
      socket.on('error', () => {});
      if (socket.alpnProtocol === 'h2') inner.emit('connection', socket);
      else socket.once('data', () => socket.end());
    });
    // Node's own choice would send an alert where there is no protocol in common.
    const agreeing = tls.createServer(
      { ...identity, ALPNProtocols: ['h2'] },
      server.listeners('secureConnection')[0],
    );
    const front = createNetServer((socket) =>
      socket.once('readable', () => {
        const hello = socket.read();
        socket.unshift(hello);
        (hello.includes('\x02h2') ? agreeing : server).emit('connection', socket);
      }),
    );
    expect((await (await listening(front, {}))({ method: 'POST', body: 'a' })).text()).toBe('2.0 a');
  });
});

test.each([
  ['RST_STREAM(CANCEL)', (id) => [reset(id, h2.NGHTTP2_CANCEL)]],
  ['RST_STREAM(NO_ERROR)', (id) => [reset(id, h2.NGHTTP2_NO_ERROR)]],
  ['RST_STREAM(INTERNAL_ERROR)', (id) => [reset(id, h2.NGHTTP2_INTERNAL_ERROR)]],
  ['RST_STREAM(REFUSED_STREAM)', (id) => [reset(id, h2.NGHTTP2_REFUSED_STREAM)]],
  ['GOAWAY(INTERNAL_ERROR)', (id) => [goaway(id, h2.NGHTTP2_INTERNAL_ERROR)]],
  ['a close', (_, socket) => setImmediate(() => socket.end()) && []],
  ['GOAWAY and a close', (id, socket) => setImmediate(() => socket.end()) && [goaway(id, 0)]],
])('C32: half a body and then %s is an error, and is not stored', async (_, ending) => {
  const { get } = await serveFrames((id, _, socket) => [
    head(id),
    data(id, 'first half'),
    ...ending(id, socket),
  ]);
  await expect(get()).rejects.toBeInstanceOf(ConnectionFailed);
  expect((await get({ cacheMode: 'only-if-cached' })).status).toBe(504);
});

test.each([
  ['a graceful GOAWAY before the response', (id) => [goaway(id, 0), ...whole(id)], 1],
  ['RST_STREAM(NO_ERROR) after the response', (id) => [...whole(id), reset(id, 0)], 1],
  ['a GOAWAY that leaves it out', (id, nth) => (nth === 1 ? [goaway(0, 0)] : whole(id)), 2],
  [
    'a GOAWAY with an error that leaves it out',
    (id, nth) => (nth === 1 ? [goaway(0, h2.NGHTTP2_ENHANCE_YOUR_CALM)] : whole(id)),
    2,
  ],
  ['REFUSED_STREAM', (id, nth) => (nth === 1 ? [reset(id, h2.NGHTTP2_REFUSED_STREAM)] : whole(id)), 2],
])('C33: a POST that meets %s gets its response', async (_, answer, requests) => {
  const { get, seen } = await serveFrames(answer);
  expect([(await get({ method: 'POST', body: 'order', retries: 1 })).text(), seen.requests]).toEqual([
    'whole',
    requests,
  ]);
  expect((await get()).text()).toBe('whole');
});

test.each([h2.NGHTTP2_NO_ERROR, h2.NGHTTP2_CANCEL, h2.NGHTTP2_INTERNAL_ERROR])(
  'a POST that is reset with code %i may have run, and is not repeated',
  async (code) => {
    const { get, seen } = await serveFrames((id) => [reset(id, code)]);
    await expect(get({ method: 'POST', body: 'order' })).rejects.toMatchObject({ mayHaveBeenSent: true });
    expect(seen.requests).toBe(1);
  },
);

test('a connection that has gone silent is not used again', async () => {
  const { get, seen } = await serveFrames((id) => (seen.connections === 1 && id > 1 ? [] : whole(id)));
  await get({ cacheMode: 'no-store' });
  await expect(get({ timeoutMs: 100 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect([(await get()).text(), seen.connections]).toEqual(['whole', 2]);
});

test('requests at once share one connection', async () => {
  const { get, seen } = await serveFrames(whole);
  await Promise.all(Array.from({ length: 20 }, () => get({ cacheMode: 'no-store' })));
  expect(seen).toEqual({ requests: 20, connections: 1 });
});

test('C34: headers that HTTP/2 forbids are left out, and repeated ones are joined', async () => {
  const get = await serve(({ headers }, response) => response.end(JSON.stringify(headers)));
  const forbidden = [
    'Proxy-Connection',
    'Connection',
    'Keep-Alive',
    'Upgrade',
    'TE',
    'HTTP2-Settings',
    'Transfer-Encoding',
  ];
  const headers = [
    ...forbidden.map((name) => [name, 'x']),
    ['Content-Type', 'a'],
    ['content-type', 'b'],
    ['Host', 'b.example'],
  ];
  const received = (await get({ headers })).json();
  expect(received).toMatchObject({ 'content-type': 'a, b', ':authority': 'b.example' });
  expect(forbidden.filter((name) => name.toLowerCase() in received)).toEqual([]);
});

test('C35: HTTP_1_1_REQUIRED sends the request again over HTTP/1.1', async () => {
  const get = await serve((request, response) =>
    request.stream ? request.stream.close(h2.NGHTTP2_HTTP_1_1_REQUIRED) : echo(request, response),
  );
  expect((await get({ method: 'POST', body: 'order' })).text()).toBe('1.1 order');
});

test('an upload that fails halfway does not reach the server as a whole one', async () => {
  const { promise: outcome, resolve } = Promise.withResolvers();
  const arrived = Promise.withResolvers();
  const server = createSecureServer(identity).on('stream', (stream) => {
    stream
      .on('error', () => {})
      .once('data', arrived.resolve)
      .on('close', () => resolve(stream.rstCode));
  });
  async function* body() {
    yield 'half';
    await arrived.promise;
    throw new Error('the disk failed');
  }
  await expect((await listening(server, {}))({ method: 'POST', body: body() })).rejects.toThrow(
    'the disk failed',
  );
  expect(await outcome).not.toBe(h2.NGHTTP2_NO_ERROR);
});

test('large bodies pass both ways', async () => {
  const get = await serve((request, response) => request.pipe(response));
  const body = randomBytes(12e6);
  expect((await get({ method: 'POST', body })).body.equals(body)).toBe(true);
});
