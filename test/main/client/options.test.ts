import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Http } from '../../../main/settings/http.ts';
import { FileCache } from '../../../main/store/key-value/file-cache.ts';
import { HttpMock, HttpMockSequence } from '../../../main/testing/doubles.ts';
import { CachedFetcher, cachedFetcher } from '../../../main/www/cached-fetcher.ts';
import { createFetch } from '../../../main/www/drop-ins.ts';
import { getSession } from '../../../main/www/session.ts';
import { getSoapClient } from '../../../main/www/soap/client.ts';
import { getSessionSoup, getSoup } from '../../../main/www/soup.ts';
import { urlopen } from '../../../main/www/urlopen.ts';
import { clientAndOrigin, testClient, testOrigin } from '../../support/client.ts';
import { rawOrigin } from '../../support/raw-origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

const URL_ = 'http://a.example/';

test.each([
  [() => new HttpMock().request(URL_, 'PUT', 'body'), "{ method: 'PUT', body, headers }"],
  [() => new HttpMock().stream(URL_, 'HEAD'), 'was given a string'],
  [() => new Http('.cache'), "new Http({ cache: 'cache.db' })"],
  [() => new Http(new FileCache(scratchFolder())), 'was given a FileCache'],
  [() => new Http(new Map()), 'was given a Map'],
  [() => cachedFetcher.fetch(URL_, 0), '{ maxAge: 0'],
  [() => new CachedFetcher('folder'), 'new CachedFetcher({'],
  [() => getSoup(URL_, 60), '{ maxAge: 0 }'],
  [() => getSessionSoup(URL_, { maxAge: 0 }), 'is a session'],
  [() => getSession('http://'), '{ target, heuristic }'],
  [() => getSession({ http: new HttpMock() }).post(URL_, 'a=1'), '{ body, headers }'],
  [() => urlopen(URL_, Buffer.from('a=1')), "{ method: 'POST', body }"],
  [() => getSoapClient(URL_, false), '{ cacheRequests'],
  [() => new HttpMockSequence([[{ status: '200' }, 'body']]).request(URL_), 'not a pair'],
  [() => new Http({ minTlsVersion: 'TLSv1_2' }), 'TLSv1.2'],
])('C44: a call in Python’s form is refused with the right one (%#)', async (call, form) => {
  await expect(async () => call()).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringContaining(form),
  });
});

test('a scraping function can be given to map', async () => {
  vi.stubEnv('CACHESCOPE_HOME', scratchFolder());
  const origin = await testOrigin({ '/': { body: '<h1>Title</h1>' } });
  const program = `import { getSoup } from '${new URL('../../../app/library/index.ts', import.meta.url)}';
    const [$] = await Promise.all(['${origin.url()}'].map(getSoup));
    console.log($('h1').text());`;
  expect((await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program])).stdout).toBe(
    'Title\n',
  );
});

test.each([
  ['timeout', 'Did you mean "timeoutMs", in milliseconds?'],
  ['json', 'Did you mean "body", with JSON.stringify()?'],
  ['follow_redirects', 'Did you mean "followRedirects"?'],
  ['haeders', 'Did you mean "headers"?'],
  ['cache', 'Did you mean "cacheMode"?'],
  ['verify', 'Give "verifyTls" to new Http().'],
  ['params', 'Put the query in the URL.'],
])('the option %s gets one warning, and the request goes on', async (name, remedy) => {
  const heard = warnings();
  for (const _ of [1, 2]) expect((await new HttpMock().request(URL_, { [name]: 5 })).status).toBe(200);
  expect(heard()).toEqual([`A request has no option "${name}", and ignores it. ${remedy}`]);
});

test('a client, its attributes and the scraping functions warn too, and real options pass in silence', async () => {
  const heard = warnings();
  const http = new HttpMock('<p>');
  testClient({ proxy_info: {}, settings: false, unset: undefined }).ignore_etag = true;
  await getSoup(URL_, { http, userAgent: 'me', onStale() {}, max_age: 5 });
  await getSessionSoup(URL_, getSession({ http, userAgent: 'me' }), { userAgent: 'you' });
  await urlopen(URL_, { http, userAgent: 'me' });
  expect(heard().map((message) => message.replace(/ has no.*mean/, ''))).toEqual([
    'new Http() "proxy"?',
    'Http "ignoreEtag"?',
    'getSoup() "maxAge"?',
  ]);
});

describe('C45: a limit holds', () => {
  test.each([Buffer.alloc(2000), Buffer.alloc(2e6)])('with decompress: false', async (body) => {
    const { get } = await clientAndOrigin({ '/': { body } }, { maxDecodedBytes: 1000 });
    await expect(get('/', { decompress: false })).rejects.toMatchObject({ code: 'BODY_TOO_LARGE' });
  });

  test('through createFetch', async () => {
    const route = { headers: { 'Content-Encoding': 'gzip' }, body: zlib.gzipSync(Buffer.alloc(2e6)) };
    const { http, origin } = await clientAndOrigin({ '/': route }, { maxDecodedBytes: 1000 });
    await expect((await createFetch(http)(origin.url())).text()).rejects.toMatchObject({
      cause: { code: 'BODY_TOO_LARGE' },
    });
  });

  test('for a request that waits for an identical one', async () => {
    const { get, origin } = await clientAndOrigin({ '/': () => {} });
    get('/').catch(() => {});
    await once(origin.server, 'request');
    await expect(get('/', { deadlineMs: 50 })).rejects.toThrow('did not finish within 50 ms');
    expect(origin.requests).toHaveLength(1);
  });

  test('across retries', async () => {
    const origin = await rawOrigin((socket) => setTimeout(() => socket.destroy(), 20));
    await expect(testClient().request(origin.url(), { deadlineMs: 100, retries: 1e6 })).rejects.toMatchObject(
      { code: 'TIMEOUT' },
    );
  });
});

test.each([
  ['HTML', '<div>'.repeat(60_000)],
  ['HTML in tables', '<table><td>'.repeat(20_000)],
  ['XML', `<?xml version="1.0"?>${'<a>'.repeat(3000)}`],
])('C46: %s that is nested too deeply is refused with the limit', async (_, page) => {
  await expect(getSoup(URL_, { http: new HttpMock(page) })).rejects.toThrow('the limit is 2000 levels');
});

test('a page of many unclosed paragraphs, or a deep one within the limit, is read', async () => {
  const $ = await getSoup(URL_, {
    http: new HttpMock(`${'<p><br>'.repeat(9000)}${'<div>'.repeat(1900)}deep`),
  });
  expect([$('p').length, $('body').text()]).toEqual([9000, 'deep']);
});
