import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { FormData, getGlobalDispatcher, interceptors, request, setGlobalDispatcher } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDispatcher } from '../../../../main/www/drop-ins.ts';
import { clientAndOrigin } from '../../../support/client.ts';

const fresh = { 'Cache-Control': 'max-age=60' };
const zipped = gzipSync('hello');

async function setUp(routes = {}) {
  const { http, origin } = await clientAndOrigin({
    '/': { headers: { ...fresh, 'Content-Encoding': 'gzip', Link: ['<a>', '<b>'] }, body: zipped },
    '/old': { status: 301, headers: { ...fresh, Location: '/' } },
    '/echo': ({ body }) => ({ body }),
    ...routes,
  });
  const dispatcher = createDispatcher(http);
  onTestFinished(() => dispatcher.destroy());
  return {
    origin,
    dispatcher,
    send: (path, options?) => request(origin.url(path), { dispatcher, ...options }),
  };
}

test('as the global dispatcher it caches fetch, and lets a WebSocket through', async () => {
  const { origin, dispatcher } = await setUp();
  const before = getGlobalDispatcher();
  onTestFinished(() => setGlobalDispatcher(before));
  setGlobalDispatcher(dispatcher);
  for (const _ of [1, 2]) expect(await (await fetch(origin.url('/old'))).text()).toBe('hello');
  expect(origin.requests).toHaveLength(2);

  origin.server.on('upgrade', ({ headers }, socket) => {
    const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const accept = `Sec-WebSocket-Accept: ${createHash('sha1').update(key).digest('base64')}`;
    const head = `HTTP/1.1 101 Switching\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n${accept}\r\n\r\n`;
    socket.resume().end(`${head}\x81\x02hi`, 'latin1');
  });
  const [message] = await once(new WebSocket(`ws://127.0.0.1:${origin.port}`), 'message');
  expect(message.data).toBe('hi');
});

test('encoded bytes, repeated headers and redirects pass untouched, and no header is added', async () => {
  const { send, origin } = await setUp();
  for (const _ of [1, 2]) {
    const { headers, body } = await send('/');
    expect([headers.link, Buffer.from(await body.arrayBuffer())]).toEqual([['<a>', '<b>'], zipped]);
  }
  expect(origin.requests.map(({ headers }) => Object.keys(headers))).toEqual([['host', 'connection']]);
  expect((await send('/old')).statusCode).toBe(301);
});

test("undici's interceptors work on top of it", async () => {
  const { send, dispatcher } = await setUp();
  const composed = dispatcher.compose(interceptors.redirect({ maxRedirections: 1 }), interceptors.retry());
  const { headers, body } = await send('/old', { dispatcher: composed });
  expect([headers.link, Buffer.from(await body.arrayBuffer())]).toEqual([['<a>', '<b>'], zipped]);
});

test.each([[{ a: ['1', '2'], b: undefined }], [['a', '1', 'a', '2']], [new Map([['a', '1, 2']])]])(
  'headers may be %o',
  async (headers) => {
    const { send, origin } = await setUp();
    await send('/echo', { headers, query: { q: 'a b' } });
    expect(origin.requests[0]).toMatchObject({ url: '/echo?q=a%20b', headers: { a: '1, 2' } });
  },
);

test('every kind of body is sent', async () => {
  const { send } = await setUp();
  const form = new FormData();
  form.append('name', 'xyz');
  for (const body of ['xyz', Buffer.from('xyz'), Readable.from(['x', 'yz']), ['xy', 'z'].values(), form]) {
    expect(await (await send('/echo', { method: 'POST', body })).body.text()).toContain('xyz');
  }
});

test('a paused handler gets nothing until it resumes, and an abort ends the request', async () => {
  const { origin, dispatcher, send } = await setUp({ '/big': (_, response) => response.write('first') });
  const onResponseData = vi.fn((controller) => controller.pause());
  const onResponseError = vi.fn();
  const handler = { onRequestStart() {}, onResponseData, onResponseError };
  dispatcher.dispatch({ origin: origin.url(), path: '/big', method: 'GET' }, handler);
  const [controller] = await vi.waitUntil(() => onResponseData.mock.lastCall);
  await new Promise((sent) => origin.requests[0].socket.write('6\r\nsecond\r\n', sent));
  // Bytes that were sent later have arrived, so the second chunk has too.
  await (await send('/echo')).body.text();
  expect(onResponseData).toHaveBeenCalledTimes(1);
  controller.resume();
  await vi.waitUntil(() => onResponseData.mock.calls.length === 2);
  expect(onResponseData.mock.calls.map(([, chunk]) => String(chunk))).toEqual(['first', 'second']);
  controller.abort(new Error('enough'));
  await vi.waitUntil(() => origin.requests[0].socket.destroyed);
  expect(onResponseError.mock.calls.map(([, error]) => error.message)).toEqual(['enough']);
});

test('a body cut short fails, and a closed dispatcher refuses', async () => {
  const { send, dispatcher } = await setUp({
    '/cut': ({ socket }, response) => response.write('part', () => socket.destroy()),
  });
  await expect(send('/cut').then(({ body }) => body.text())).rejects.toMatchObject({
    code: 'CONNECTION_FAILED',
  });
  await dispatcher.close();
  await expect(send('/')).rejects.toThrow(/closed|destroyed/);
});
