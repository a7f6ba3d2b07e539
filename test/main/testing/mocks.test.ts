import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { HttpResponse } from '../../../main/client/http-response.ts';
import { Http } from '../../../main/settings/http.ts';
import { HttpMock, HttpMockSequence } from '../../../main/testing/doubles.ts';
import { ConnectionFailed } from '../../../shared/http-errors.ts';
import { scratchFile } from '../../support/scratch.ts';

const ITEMS = 'https://a.example/items';
const MOVED = { status: 302, headers: { Location: '/new' } };

test('a fixed response comes from a string, JSON or a file, each time', async () => {
  const http = new HttpMock('héllo');
  expect(http).toBeInstanceOf(Http);
  const response = await http.request(ITEMS);
  expect([response.status, response.reason, response.text()]).toEqual([200, 'OK', 'héllo']);
  expect(await text((await http.stream(ITEMS)).body)).toBe('héllo');

  const json = await new HttpMock({ status: 201, json: [1] }).request(ITEMS);
  expect([json.status, json.headers.get('content-type'), json.json()]).toEqual([
    201,
    'application/json',
    [1],
  ]);

  const file = scratchFile('body');
  writeFileSync(file, Buffer.of(0, 255, 13));
  expect((await new HttpMock({ file }).request(ITEMS)).body).toEqual(Buffer.of(0, 255, 13));
});

test.each([
  ['bytes', Buffer.from('a=1')],
  ['a form', new URLSearchParams({ a: '1' })],
  ['a stream', Readable.from(['a=', '1'])],
])('a request with %s is recorded', async (_, body) => {
  const http = new HttpMock();
  await http.request(ITEMS, { method: 'put', headers: { 'X-Trace': '7' }, body });
  expect(http.requests).toMatchObject([{ method: 'PUT', url: ITEMS, body: Buffer.from('a=1') }]);
  expect(http.requests[0].headers.get('x-trace')).toBe('7');
});

test.each([
  ['/items', `${ITEMS}?page=2`, true],
  ['/items', `${ITEMS}/1`, false],
  ['/items?page=*', `${ITEMS}?page=2`, true],
  ['/items?page=1', `${ITEMS}?page=2`, false],
  ['/i.ems', ITEMS, false],
  ['GET /items', ITEMS, true],
  ['POST /items', ITEMS, false],
  ['https://*.example/*', ITEMS, true],
  ['https://b.example/*', ITEMS, false],
  ['https://A.example:443', 'https://a.example/', true],
  ['/café au lait', 'https://a.example/café au lait', true],
  [/items$/g, ITEMS, true],
])('the pattern %s, for %s: %s', async (pattern, url, isMatch) => {
  const http = new HttpMock([
    [pattern, 'match'],
    ['*', 'other'],
  ]);
  for (const _ of [1, 2]) expect((await http.request(url)).text()).toBe(isMatch ? 'match' : 'other');
});

test('a request that no pattern matches fails, and is recorded', async () => {
  const http = new HttpMock([['/users', 'ada']]);
  await expect(http.request(ITEMS)).rejects.toThrow(
    /no response for GET https:\/\/a.example\/items.*\/users/,
  );
  expect(http.requests).toHaveLength(1);
});

test.each([
  [{ '/items': 'text' }, 'no field "/items"'],
  [{ status: '200' }, 'not an HTTP status'],
  [{ body: 'a', json: 1 }, 'more than one'],
  [{ file: 'no-such-file' }, 'no-such-file'],
])('the mistake in %j is named', async (response, message) => {
  await expect(new HttpMock(response).request(ITEMS)).rejects.toThrow(message);
});

test('a sequence gives exactly its replies, then says that it ran out', async () => {
  const reset = new ConnectionFailed('Reset.', undefined, false);
  const http = new HttpMockSequence([MOVED, reset, '']);
  expect((await http.request(ITEMS)).status).toBe(302);
  await expect(http.request(ITEMS)).rejects.toBe(reset);
  expect(http.remaining).toBe(1);
  expect((await http.request(ITEMS)).text()).toBe('');
  await expect(http.request(ITEMS)).rejects.toThrow(/ran out: it had 3 responses.*GET https/);
});

test("with options, a double has the client's redirects and authentication", async () => {
  const challenge = { status: 401, headers: { 'WWW-Authenticate': 'Basic realm="r"' } };
  const http = new HttpMockSequence([MOVED, challenge, 'in'], { followRedirects: true });
  http.addCredentials('ada', 'secret');
  const response = await http.request(ITEMS);
  expect([response.text(), response.previous.status]).toEqual(['in', 302]);
  expect(http.requests[2].headers.get('authorization')).toBe(`Basic ${btoa('ada:secret')}`);
});

test('C44: a header named status gives the status, as in httplib2', async () => {
  const response = await new HttpMock({ headers: { status: '404' } }).request('http://a.example/');
  expect([response.status, response.reason, response.headers.has('status')]).toEqual([
    404,
    'Not Found',
    false,
  ]);
});

test('a reply can come from a function, and a route that is added later comes first', async () => {
  const http = new HttpMock(async ({ method, body }) => `${method} ${body}`);
  const put = async (path) =>
    (await http.request(`http://a.example${path}`, { method: 'PUT', body: 'x' })).text();
  expect(await put('/a')).toBe('PUT x');
  http
    .addRoute('/a', 'first')
    .addRoute('PUT /a', () => 'second')
    .addRoute('/none', () => {});
  expect([await put('/a'), await put('/b')]).toEqual(['second', 'PUT x']);
  await expect(put('/none')).rejects.toThrow('gave no reply');
});

test('a test can construct a response', () => {
  const response = new HttpResponse({ status: 404, json: { a: 1 }, fromCache: true });
  expect([response.ok, response.reason, response.json(), response.cache]).toEqual([
    false,
    'Not Found',
    { a: 1 },
    'hit',
  ]);
  expect(new HttpResponse().status).toBe(200);
});
