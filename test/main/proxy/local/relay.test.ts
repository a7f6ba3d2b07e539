import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { freePort } from '../../../support/daemon.ts';
import { cached, startRawOrigin, startRig, startTcp } from './rig.ts';

const pairs = (raw) => raw.flatMap((name, index) => (index % 2 ? [] : `${name}: ${raw[index + 1]}`));

test('a request keeps its headers but for those of the hop, and gains only Via', async () => {
  const { origin, dial } = await startRig({ '/': { body: 'done' } });
  const hop =
    'Connection: X-Hop\r\nX-Hop: 1\r\nProxy-Authorization: x\r\nTE: trailers\r\nExpect: 100-continue';
  const head = `PROPFIND ${origin.url()} HTTP/1.1\r\nHost: other.example\r\nx-B: 1\r\nX-a: 2\r\nx-B: 3\r\n${hop}`;
  await dial(`${head}\r\nContent-Length: 2\r\n\r\nhi`).until('done');
  const [{ method, rawHeaders, headers, body }] = origin.requests;
  expect([method, headers.host, String(body)]).toEqual(['PROPFIND', `127.0.0.1:${origin.port}`, 'hi']);
  expect(pairs(rawHeaders).filter((line) => !/^(host|connection|content-length)/i.test(line))).toEqual([
    'x-B: 1',
    'X-a: 2',
    'x-B: 3',
    expect.stringMatching(/^Via: 1\.1 cachescope-/),
  ]);
});

test('a response keeps its headers byte for byte, from the origin and from the cache', async () => {
  const { send } = await startRig();
  const kept = [
    'x-B: 1',
    'Cache-Control: max-age=60',
    'x-B: 2',
    'Cache-Status: Inner; hit',
    'Content-Disposition: attachment; filename="\xe2\x82\xac"',
  ];
  const url = await startRawOrigin(
    `HTTP/1.1 200 Fine\r\nContent-Length: 2\r\nConnection: close, X-Hop\r\nX-Hop: 1\r\nTrailer: X\r\n${kept.join('\r\n')}\r\n\r\nhi`,
  );
  for (const journey of ['fwd=uri-miss', 'hit']) {
    const { rawHeaders, headers, text, cache } = await send(url);
    expect(pairs(rawHeaders).slice(0, kept.length)).toEqual(kept);
    expect(headers).toMatchObject({ date: 'Tue, 01 Jan 2030 00:00:00 GMT', 'content-length': '2' });
    expect(headers.via).toMatch(/^1\.1 cachescope-/);
    expect(cache).toContain(`Inner; hit, Cachescope; ${journey}`);
    expect(text).toBe('hi');
  }
});

test('redirects, challenges and encodings pass untouched, and a login in the URL becomes a header', async () => {
  const zipped = gzipSync('text');
  const { origin, send } = await startRig({
    '/moved': { status: 302, headers: { Location: '/zipped' } },
    '/locked': { status: 401, headers: { 'WWW-Authenticate': 'Basic realm="x"' } },
    '/zipped': { headers: { 'Content-Encoding': 'gzip' }, body: zipped },
  });
  expect(await send('/moved')).toMatchObject({ status: 302, headers: { location: '/zipped' } });
  expect((await send('/locked')).headers['www-authenticate']).toBe('Basic realm="x"');
  expect((await send(origin.url('/zipped').replace('//', '//ada:pw@'))).bytes).toEqual(zipped);
  expect(origin.requests.map(({ headers }) => headers.authorization)).toEqual([
    undefined,
    undefined,
    `Basic ${btoa('ada:pw')}`,
  ]);
});

test('HEAD, 204 and 304 have no body, and leave the connection fit for use', async () => {
  const { origin, dial, send } = await startRig({
    '/a': cached('max-age=60', 'payload', { ETag: '"1"' }),
    '/empty': { status: 204 },
    '/last': { body: 'the end' },
  });
  await send('/a');
  const ask = (method, path, more = '') => `${method} ${origin.url(path)} HTTP/1.1\r\nHost: x\r\n${more}\r\n`;
  const all =
    ask('HEAD', '/a') +
    ask('GET', '/empty') +
    ask('GET', '/a', 'If-None-Match: "1"\r\n') +
    ask('GET', '/last');
  const parts = (await dial(all).until('the end')).split('\r\n\r\n');
  expect(parts.map((part) => part.slice(0, 12))).toEqual([
    'HTTP/1.1 200',
    'HTTP/1.1 204',
    'HTTP/1.1 304',
    'HTTP/1.1 200',
    'the end',
  ]);
  expect(parts[0]).toContain('Content-Length: 7');
});

test('interim responses are passed on with their headers, and not stored', async () => {
  const { dial, send } = await startRig();
  const url = await startRawOrigin(
    'HTTP/1.1 103 Early Hints\r\nLink: </a.css>\r\n\r\nHTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\nContent-Length: 4\r\n\r\ndone',
  );
  const ask = () => dial(`GET ${url} HTTP/1.1\r\nHost: x\r\n\r\n`).until('done');
  expect(await ask()).toMatch(/^HTTP\/1.1 103 Early Hints\r\nLink: <\/a.css>\r\n/);
  expect(await ask()).not.toContain('Link');
  expect((await send(url)).cache).toContain('hit');
});

test('a body that is cut short fails at the client, and is not stored', async () => {
  const { send } = await startRig();
  const url = await startRawOrigin(
    'HTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n',
  );
  await expect(send(url)).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect((await send(url, { headers: { 'Cache-Control': 'only-if-cached' } })).status).toBe(504);
});

test('a client that leaves ends the request to the origin, before or after its head', async () => {
  for (const hasHead of [false, true]) {
    const { origin, open } = await startRig({
      '/': (_, response) => void (hasHead && response.flushHeaders()),
    });
    const request = open('/')
      .on('error', () => {})
      .end();
    const [, response] = await once(origin.server, 'request');
    if (hasHead) await once(request, 'response');
    request.destroy();
    await once(response, 'close');
    expect(response.writableEnded).toBe(false);
  }
});

test('a side that does not read holds the other back', async () => {
  const megabyte = Buffer.alloc(1 << 20);
  function source() {
    const counted = { taken: 0 };
    function* chunks() {
      for (; counted.taken < 1000; counted.taken++) yield megabyte;
    }
    return Object.assign(counted, { stream: Readable.from(chunks(), { objectMode: false }) });
  }
  const [down, up, unhindered] = [source(), source(), source()];
  const { open } = await startRig({
    '/': (_, response) => void down.stream.pipe(response.setHeader('Cache-Control', 'no-store')),
    '/read': (_, response) => void unhindered.stream.pipe(response.setHeader('Cache-Control', 'no-store')),
  });
  const [response] = await once(
    open('/')
      .on('error', () => {})
      .end(),
    'response',
  );
  response.on('error', () => {});
  const uploading = Promise.withResolvers();
  const deaf = await startTcp((socket) => socket.once('readable', uploading.resolve));
  up.stream.pipe(open(`http://${deaf}/`, { method: 'PUT' }).on('error', () => {}));
  await uploading.promise;
  // A third transfer, which is read, shows how far the other two would have got.
  const reading = open('/read')
    .on('error', () => {})
    .on('response', (body) => body.on('error', () => {}).resume())
    .end();
  await expect.poll(() => unhindered.taken).toBeGreaterThan(200);
  reading.destroy();
  expect(Math.min(down.taken, up.taken)).toBeGreaterThan(0);
  expect(Math.max(down.taken, up.taken)).toBeLessThan(100);
});

test('a large upload arrives whole', async () => {
  const { origin, send } = await startRig({ '/': {} });
  const body = Buffer.alloc(3 << 20, 'abc');
  await send('/', { method: 'POST', body });
  expect(origin.requests[0].body.equals(body)).toBe(true);
});

test('a failure is a 502 or a 504 that gives its cause', async () => {
  const { send, open, settings } = await startRig(
    { '/slow': () => {} },
    { env: { CACHESCOPE_TIMEOUT: '0.2' } },
  );
  const closed = `http://127.0.0.1:${await freePort()}/`;
  expect(await send(closed)).toMatchObject({
    status: 502,
    text: expect.stringContaining('refused the connection'),
  });
  expect(await send('/slow')).toMatchObject({ status: 504, text: expect.stringContaining('was silent') });

  const upload = open(closed, { method: 'POST' });
  upload.write('a start');
  const [response] = await once(upload, 'response');
  expect(String(await buffer(response))).toContain('refused the connection');

  settings.set('OFFLINE', true);
  expect(await send('/')).toMatchObject({ status: 504, text: expect.stringContaining('offline') });
});

test('Max-Forwards counts down, and an OPTIONS with none left ends at the proxy', async () => {
  const { origin, send } = await startRig({ '/': {} });
  for (const left of ['0', '2']) await send('/', { method: 'OPTIONS', headers: { 'Max-Forwards': left } });
  expect(origin.requests.map(({ headers }) => headers['max-forwards'])).toEqual(['1']);
});

test('an offer of h2c is ignored', async () => {
  const { origin, send } = await startRig({ '/': { body: 'plain' } });
  const headers = { Connection: 'Upgrade', Upgrade: 'h2c' };
  expect((await send('/', { method: 'POST', headers, body: 'hi' })).text).toBe('plain');
  expect([origin.requests[0].headers.upgrade, String(origin.requests[0].body)]).toEqual([undefined, 'hi']);
});

test('C46: a client that stops reading is dropped after the timeout, and frees the origin', async () => {
  const { promise: freed, resolve } = Promise.withResolvers();
  const endless = (_, response) => {
    const pour = () => {
      while (response.write(Buffer.alloc(65_536)));
    };
    response
      .setHeader('Cache-Control', 'no-store')
      .on('drain', pour)
      .on('close', () => resolve('freed'));
    pour();
  };
  const { dial, origin, settings } = await startRig({ '/': endless });
  await settings.set('TIMEOUT', 1);
  dial(`GET ${origin.url()} HTTP/1.1\r\nHost: a\r\n\r\n`).socket.pause();
  expect(await freed).toBe('freed');
});
