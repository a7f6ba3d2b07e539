import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import zlib from 'node:zlib';
import * as undici7 from 'undici';
import * as undici6 from 'undici6';
import * as undici8 from 'undici8';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDispatcher, createFetch } from '../../../../main/www/drop-ins.ts';
import { clientAndOrigin } from '../../../support/client.ts';

const VERSIONS = [
  [6, undici6],
  [7, undici7],
  [8, undici8],
];
const through = (undici) => (http) => {
  const dispatcher = createDispatcher(http);
  return (url, init?) => undici.fetch(url, { ...init, dispatcher });
};

describe.each([
  ['createFetch', createFetch],
  ['the dispatcher under Node’s fetch', through(globalThis)],
  ...VERSIONS.map(([version, undici]) => [`the dispatcher under undici ${version}`, through(undici)]),
])('%s', (_, fetchOf) => {
  test('caches, decodes, and keeps the headers of the response', async () => {
    const headers = {
      'Cache-Control': 'max-age=60',
      'Content-Encoding': 'gzip',
      'Set-Cookie': ['a=1', 'b=2'],
    };
    const { http, origin } = await clientAndOrigin({ '/': { headers, body: zlib.gzipSync('hello') } });
    for (const _ of ['miss', 'hit']) {
      const response = (await fetchOf(http)(origin.url())).clone();
      expect([
        await response.text(),
        response.url,
        response.headers.get('content-encoding'),
        response.headers.getSetCookie(),
      ]).toEqual(['hello', origin.url(), 'gzip', ['a=1', 'b=2']]);
    }
    expect(origin.requests).toHaveLength(1);
  });

  test('C38: gives credentials without a domain to no host that a redirect led to', async () => {
    const guarded = ({ headers }) =>
      headers.authorization ? {} : { status: 401, headers: { 'WWW-Authenticate': 'Basic realm="r"' } };
    const to = (Location) => ({ status: 302, headers: { Location } });
    const { http, origin } = await clientAndOrigin({ '/in': guarded, '/on': to('/in'), '*': guarded });
    origin.routes['/away'] = to(origin.url('/on', 'b.example'));
    origin.routes['/twice'] = to([origin.url('/in', 'b.example'), '/x']);
    http.addCredentials('me', 'secret');
    const fetch = fetchOf(http);
    const statusOf = async (path, host) => (await fetch(origin.url(path, host))).status;
    expect([await statusOf('/away', 'a.example'), await statusOf('/twice', 'a.example')]).toEqual([401, 401]);
    expect([await statusOf('/on', 'a.example'), await statusOf('/in', 'b.example')]).toEqual([200, 200]);
  });

  test('C39: adds no condition to a PUT', async () => {
    const { http, origin } = await clientAndOrigin({ '/': { headers: { ETag: '"v1"' } } });
    await (await fetchOf(http)(origin.url())).text();
    await fetchOf(http)(origin.url(), { method: 'PUT', body: 'new' });
    expect(origin.requests[1].headers['if-match']).toBeUndefined();
  });

  test('fails as fetch does, whatever the client is told', async () => {
    const { http, origin } = await clientAndOrigin(
      { '/': ({ socket }) => socket.destroy() },
      { forceExceptionToStatusCode: true },
    );
    await expect(fetchOf(http)(origin.url())).rejects.toThrow('fetch failed');
  });
});

describe.each(VERSIONS)('undici %i', (_, undici) => {
  const body = randomBytes(3e6);
  const routes = {
    '/': { headers: { 'Cache-Control': 'max-age=60' }, body },
    '/echo': (request) => ({ body: request.body }),
  };

  test('lends its agent to a request and to createFetch', async () => {
    const { http, origin, get } = await clientAndOrigin(routes);
    const dispatcher = new undici.Agent();
    onTestFinished(() => dispatcher.destroy());
    const connected = once(dispatcher, 'connect');
    const fetched = await createFetch(http)(origin.url(), { dispatcher });
    expect(body.equals(await fetched.bytes())).toBe(true);
    await connected;
    expect((await get('/echo', { method: 'POST', body, dispatcher })).body.equals(body)).toBe(true);
    await origin.close();
    await expect(get('/echo', { dispatcher })).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  });

  test('sends its own request() through the dispatcher', async () => {
    const { http, origin } = await clientAndOrigin(routes);
    for (const _ of ['miss', 'hit']) {
      const response = await undici.request(origin.url(), { dispatcher: createDispatcher(http) });
      expect(body.equals(Buffer.from(await response.body.arrayBuffer()))).toBe(true);
    }
    expect(origin.requests).toHaveLength(1);
  });
});
