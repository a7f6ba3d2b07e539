import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { MAX_INPUT_BYTES } from '../../../app/browser/calls.ts';
import { startBrowserHost } from '../../../app/browser/host.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { ensureBuilt } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

beforeAll(() => ensureBuilt('renderer'), 120_000);

async function start(answer = async (..._call) => 'done') {
  vi.stubEnv('CACHESCOPE_HOME', scratchFolder());
  const relay = vi.fn(answer);
  const host = await startBrowserHost(relay, 0);
  onTestFinished(() => host.close());
  const { port, hash } = new URL(host.url);
  const authorization = `Bearer ${hash.replace('#token=', '')}`;

  // node:http, because fetch would tidy the path and refuse to set Host.
  const open = ({ path = '/api/session', method = 'POST', headers = { authorization }, body = '{}' } = {}) =>
    request({ host: '127.0.0.1', port, path, method, headers }).end(method === 'POST' ? body : undefined);
  async function send(options) {
    const [response] = await once(open(options), 'response');
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  return { url: host.url, port, authorization, relay, open, send };
}

function repliesIn({ body }) {
  return body
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

test('each start has a token of its own, on loopback', async () => {
  const [first, second] = [await start(), await start()];
  expect(first.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[0-9a-f]{48}$/);
  expect(first.authorization).not.toBe(second.authorization);
});

test('a call is answered with its progress and then its result', async () => {
  const { send } = await start(async (name, input, { onProgress }) => {
    onProgress({ done: 1, total: 2 });
    return { name, input };
  });
  expect(repliesIn(await send({ path: '/api/pulse', body: '{"cache":"a\\nb"}' }))).toEqual([
    { type: 'progress', report: { done: 1, total: 2 } },
    { type: 'result', output: { name: 'pulse', input: { cache: 'a\nb' } } },
  ]);
});

test('a failure keeps its code and message', async () => {
  const { send } = await start(() => Promise.reject(new CachescopeError('NOT_FOUND', 'No entry 7.')));
  expect(repliesIn(await send())).toEqual([
    { type: 'failure', failure: { code: 'NOT_FOUND', message: 'No entry 7.' } },
  ]);
});

test('closing the request cancels the call', async () => {
  const { open, relay } = await start((_name, _input, { signal, onProgress }) => {
    onProgress('started');
    return once(signal, 'abort');
  });
  const [response] = await once(open(), 'response');
  const { signal } = relay.mock.calls[0][2];
  expect(signal.aborted).toBe(false);
  response.destroy();
  await vi.waitFor(() => expect(signal.aborted).toBe(true));
});

test.each([{}, { authorization: 'Bearer ' }, { authorization: `Bearer ${'0'.repeat(48)}` }])(
  'a call with the headers %j gets 401',
  async (headers) => {
    const { send, relay } = await start();
    expect((await send({ headers })).status).toBe(401);
    expect(relay).not.toHaveBeenCalled();
  },
);

test.each([
  { host: 'other.example' },
  { host: '127.0.0.1.other.example' },
  { origin: 'http://other.example' },
  { origin: 'http://127.0.0.1:1' },
  { origin: 'null' },
])('%j is refused, even with the token', async (foreign) => {
  const { send, relay, authorization } = await start();
  const headers = { authorization, ...foreign };
  expect((await send({ headers })).status).toBe(403);
  expect((await send({ headers, method: 'GET', path: '/' })).status).toBe(403);
  expect(relay).not.toHaveBeenCalled();
});

test('a tunnel may publish the host on another local port', async () => {
  const { send, authorization } = await start();
  const headers = { authorization, host: 'localhost:9000', origin: 'http://localhost:9000' };
  expect((await send({ headers })).status).toBe(200);
});

test('bad input never reaches the inspector', async () => {
  const { send, relay } = await start();
  expect((await send({ body: '{' })).status).toBe(400);
  expect((await send({ method: 'GET' })).status).toBe(405);
  expect(await send({ body: ' '.repeat(MAX_INPUT_BYTES + 1) })).toMatchObject({
    status: 413,
    body: expect.stringContaining('16 MB'),
  });
  expect(relay).not.toHaveBeenCalled();
});

test('the page needs no token, and comes with the CSP', async () => {
  const { send } = await start();
  const { status, headers, body } = await send({ method: 'GET', path: '/', headers: {} });
  expect(status).toBe(200);
  expect(body).toContain('<script');
  expect(headers['content-security-policy']).toMatch(
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'$/,
  );
});

test.each(['/../cli.js', '/assets/../../cli.js', '/%2e%2e/cli.js', '/..\\cli.js', '/missing.js'])(
  '%s is not served',
  async (path) => {
    const { send } = await start();
    expect((await send({ method: 'GET', path })).status).toBe(404);
  },
);

test('a port in use is named', async () => {
  const { port, relay } = await start();
  await expect(startBrowserHost(relay, Number(port))).rejects.toThrow(`port ${port}: it is in use`);
});
