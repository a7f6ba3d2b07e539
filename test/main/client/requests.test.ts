import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Agent } from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ConnectionFailed } from '../../../shared/http-errors.ts';
import { clientAndOrigin, testClient } from '../../support/client.ts';

const cacheable = (body, headers = {}) => ({ headers: { 'Cache-Control': 'max-age=60', ...headers }, body });

describe('bodies', () => {
  test.each([
    ['a view of bytes', () => new TextEncoder().encode('xa=1x').subarray(1, 4), undefined],
    ['URLSearchParams', () => new URLSearchParams({ a: '1' }), 'application/x-www-form-urlencoded'],
    ['a Blob', () => new Blob(['a=1'], { type: 'text/x-test' }), 'text/x-test'],
    ['a Node stream', () => Readable.from(['a', '=1']), undefined],
    ['a web stream', () => new Blob(['a=1']).stream(), undefined],
  ])('%s', async (_, body, type) => {
    const { get, origin } = await clientAndOrigin({ '/r': {} });
    await get('/r', { method: 'POST', body: body() });
    const [seen] = origin.requests;
    expect([String(seen.body), seen.headers['content-type']]).toEqual(['a=1', type]);
  });

  test('FormData with a large file, with its length', async () => {
    const { get, origin } = await clientAndOrigin({ '/r': {} });
    const form = new FormData();
    form.set('file', new Blob([Buffer.alloc(200_000, 'z')]), 'z.bin');
    await get('/r', { method: 'POST', body: form });
    const [{ body, headers }] = origin.requests;
    const received = await new Response(body, { headers }).formData();
    expect([received.get('file').size, Number(headers['content-length'])]).toEqual([200_000, body.length]);
  });

  test('an object, and a stream that fails, are named as the cause', async () => {
    const { get } = await clientAndOrigin({ '/r': {} });
    await expect(get('/r', { method: 'POST', body: { a: 1 } })).rejects.toThrow('JSON.stringify');
    const failing = new Readable({ read: () => failing.destroy(new Error('disk gone')) });
    await expect(get('/r', { method: 'POST', body: failing })).rejects.toThrow(
      'could not be read: disk gone',
    );
  });
});

test('an international URL is sent as punycode and percent-escapes', async () => {
  const { http, origin } = await clientAndOrigin({ '*': {} });
  await http.request(origin.url('/thé?q=茶', 'bücher.example'));
  const [{ url, headers }] = origin.requests;
  expect([headers.host, url]).toEqual([`xn--bcher-kva.example:${origin.port}`, '/th%C3%A9?q=%E8%8C%B6']);
});

test('a dispatcher carries one request, through the cache', async () => {
  const { get } = await clientAndOrigin({ '/r': cacheable('x') });
  const dispatcher = new Agent();
  onTestFinished(() => dispatcher.close());
  const connected = once(dispatcher, 'connect');
  expect([(await get('/r', { dispatcher })).text(), (await get('/r')).cache]).toEqual(['x', 'hit']);
  await connected;
});

describe('retries', () => {
  const resetting = ({ socket }) => socket.resetAndDestroy();

  test.each([
    ['GET', {}, 2],
    ['GET', { retries: 3 }, 3],
    ['GET', { retries: 1 }, 1],
    ['PUT', { body: 'x' }, 2],
    ['PUT', { body: Readable.from(['x']) }, 1],
    ['POST', { body: 'x' }, 1],
  ])('a %s that was sent (case %#) is tried only as often as is safe', async (method, options, tries) => {
    const { get, origin } = await clientAndOrigin({ '/r': resetting });
    await expect(get('/r', { method, ...options })).rejects.toBeInstanceOf(ConnectionFailed);
    expect(origin.requests).toHaveLength(tries);
  });

  test('a POST that was never sent is tried again', async () => {
    const types = [];
    const { get, origin } = await clientAndOrigin({}, { onEvent: ({ type }) => types.push(type) });
    await origin.close();
    await expect(get('/r', { method: 'POST', body: 'x' })).rejects.toMatchObject({ mayHaveBeenSent: false });
    expect(types).toEqual(['request', 'failure', 'request', 'failure']);
  });
});

describe('identical requests at once', () => {
  const five = (send) => Promise.all(Array.from({ length: 5 }, send));

  test('share one origin request', async () => {
    const { get, origin } = await clientAndOrigin({ '/r': cacheable('x') });
    expect((await five(() => get('/r'))).map((response) => response.text())).toEqual(Array(5).fill('x'));
    expect(origin.requests).toHaveLength(1);
  });

  test('each ask for a response that may not be reused', async () => {
    const { get, origin } = await clientAndOrigin({ '/r': { headers: { 'Cache-Control': 'no-store' } } });
    await five(() => get('/r'));
    expect(origin.requests).toHaveLength(5);
  });

  test.each([10, 5_000_000])('do not wait for a body of %i bytes that nobody reads yet', async (size) => {
    const { http, origin } = await clientAndOrigin(
      { '/r': cacheable(Buffer.alloc(size)) },
      { timeoutMs: Infinity },
    );
    for (const { body } of await five(() => http.stream(origin.url('/r'))))
      expect((await buffer(body)).length).toBe(size);
  });

  test('do not share an abort', async () => {
    const controller = new AbortController();
    const { get } = await clientAndOrigin({
      '/r': () => (controller.signal.aborted ? cacheable('x') : controller.abort()),
    });
    const [first, second] = await Promise.allSettled([get('/r', { signal: controller.signal }), get('/r')]);
    expect([first.reason.name, second.value.text()]).toEqual(['AbortError', 'x']);
  });
});

describe('lost updates', () => {
  async function sentIfMatch(etag, method, options, prepare = () => {}) {
    const { get, origin, http } = await clientAndOrigin({ '/r': cacheable('x', { ETag: etag }) }, options);
    prepare(http);
    await get('/r');
    await get('/r', { method, body: 'y' });
    return origin.requests[1].headers['if-match'];
  }

  test('a strong ETag guards a PUT, and a PATCH once that is added', async () => {
    expect(await sentIfMatch('"1"', 'PUT')).toBe('"1"');
    expect(await sentIfMatch('W/"1"', 'PUT')).toBeUndefined();
    expect(await sentIfMatch('"1"', 'PATCH')).toBeUndefined();
    expect(
      await sentIfMatch('"1"', 'PATCH', {}, (http) => http.optimisticConcurrencyMethods.push('PATCH')),
    ).toBe('"1"');
  });

  test('ignoreEtag sends neither If-Match nor If-None-Match', async () => {
    expect(await sentIfMatch('"1"', 'PUT', { ignoreEtag: true })).toBeUndefined();
    const { get } = await clientAndOrigin({ '/r': { headers: { ETag: '"1"' } } }, { ignoreEtag: true });
    await get('/r');
    expect((await get('/r')).cache).toBe('miss');
  });

  test('after a 412 a blind second try is refused too, and a GET sees the change', async () => {
    const { get, origin } = await clientAndOrigin({ '/r': cacheable('old', { ETag: '"1"' }) });
    await get('/r');
    origin.routes['/r'] = ({ headers }) =>
      headers['if-match'] === '"1"' ? { status: 412 } : cacheable('new', { ETag: '"2"' });
    const put = async () => (await get('/r', { method: 'PUT', body: 'mine' })).status;
    expect([await put(), await put(), (await get('/r')).text(), await put()]).toEqual([412, 412, 'new', 200]);
  });
});

test('events and the debug log show the wire, without secrets or control characters', async () => {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => stderr.mockRestore());
  const events = [];
  const reply = cacheable('x', { 'Set-Cookie': 'sid=hunter2', 'X-Odd': 'a\x9bb' });
  const { get } = await clientAndOrigin(
    { '/r': reply },
    { debugLevel: 2, onEvent: (event) => events.push(event) },
  );
  await get('/r?api_key=hunter2&page=1', { headers: { Authorization: 'Bearer hunter2' } });

  const log = stderr.mock.calls.join('');
  expect(events.map(({ type }) => type)).toEqual(['request', 'response', 'cache']);
  expect(log).toMatch(/> GET .*page=1\n> Authorization: Bearer •+\n.*< HTTP\/1.1 200 OK.*\* miss/s);
  expect(log + JSON.stringify(events)).not.toContain('hunter2');
  expect(log).not.toContain('\x9b');
});

test.each([{ retries: -1 }, { timeoutMs: '5' }, { maxRedirects: Number.NaN }])(
  '%j is refused by name',
  (options) => {
    expect(() => testClient(options)).toThrow(`${Object.keys(options)} must be a number`);
  },
);
