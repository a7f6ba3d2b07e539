import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createClientAsync, NTLMSecurity, WSSecurity } from 'soap';
import { expect, it } from 'vitest';
import { getSoapClient } from '../../../../main/www/soap/client.ts';
import {
  CachedThrottledTransport,
  CachedTransport,
  ThrottledTransport,
} from '../../../../main/www/soap/transports.ts';
import { testClient, testOrigin } from '../../../support/client.ts';
import { START_MS } from '../../../support/clock.ts';
import { scratchFile, scratchFolder } from '../../../support/scratch.ts';
import { ECHO_SCHEMA, echo, echoed, echoWsdl, envelope, FAULT } from '../../../support/soap.ts';

/** The Echo service and a client, on a clock that only waiting moves. */
async function startService() {
  let nowMs = START_MS;
  const now = () => nowMs;
  async function sleep(ms) {
    nowMs += ms;
  }
  const origin = await testOrigin({ '/soap': echo, '/echo.xsd': { body: ECHO_SCHEMA } }, { now });
  origin.routes['/wsdl'] = { headers: { 'Cache-Control': 'no-store' }, body: echoWsdl(origin.url('/soap')) };
  const http = testClient({ cache: scratchFile(), now, sleep });
  return {
    origin,
    http,
    sleep,
    connect: (options = {}) => getSoapClient(origin.url('/wsdl'), { http, ...options }),
    calls: () => origin.requests.filter(({ method }) => method === 'POST').length,
    elapsedSeconds: () => (nowMs - START_MS) / 1000,
  };
}

const say = async (client, text) => (await client.EchoAsync({ text }))[0].text;

const CAFE = envelope(echoed('CAFÉ'));
it.each([
  ['the header', 'text/xml; charset=ISO-8859-1', Buffer.from(CAFE, 'latin1')],
  [
    'the declaration',
    'text/xml',
    Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${CAFE}`, 'latin1'),
  ],
  ['a byte order mark', 'text/xml; charset=ISO-8859-1', Buffer.from(`\ufeff${CAFE}`)],
])('C15: a reply is read in the charset of %s, from the origin and the cache', async (_, type, body) => {
  const { origin, connect, calls } = await startService();
  origin.routes['/soap'] = { headers: { 'Content-Type': type }, body };
  const client = await connect();
  expect([await say(client, 'x'), await say(client, 'x'), calls()]).toEqual(['CAFÉ', 'CAFÉ', 1]);
});

it('C27: repeats do not wait, and another message does', async () => {
  const { connect, calls, elapsedSeconds } = await startService();
  const client = await connect({ minimumSpacing: 5 });
  for (let count = 0; count < 5; count++) expect(await say(client, 'X')).toBe('X');
  expect([calls(), elapsedSeconds()]).toEqual([1, 0]);
  expect(await say(client, 'Y')).toBe('Y');
  expect([calls(), elapsedSeconds()]).toEqual([2, 5]);
});

it.each([200, 500])('C27: a fault with status %i is thrown, and not kept', async (status) => {
  const { origin, connect } = await startService();
  const client = await connect();
  origin.routes['/soap'] = { status, body: envelope(FAULT) };
  await expect(say(client, 'X')).rejects.toThrow('Out of stock');
  origin.routes['/soap'] = echo;
  expect(await say(client, 'X')).toBe('X');
});

it('keeps the WSDL, its import and replies for maxAge', async () => {
  const { origin, connect, sleep } = await startService();
  const run = async () => say(await connect({ maxAge: 60 }), 'X');
  await run();
  await run();
  expect(origin.requests.map(({ url }) => url)).toEqual(['/wsdl', '/echo.xsd', '/soap']);
  await sleep(61_000);
  await run();
  expect(origin.requests).toHaveLength(6);
});

it.each([
  [CachedTransport, 2, 0],
  [ThrottledTransport, 3, 10],
  [CachedThrottledTransport, 2, 5],
])('%o serves the soap package directly', async (Transport, expectedCalls, seconds) => {
  const { origin, http, calls, elapsedSeconds } = await startService();
  const httpClient = new Transport({ http, minimumSpacing: 5 });
  const client = await createClientAsync(origin.url('/wsdl'), { httpClient, disableCache: true });
  for (const text of ['X', 'X', 'Y']) expect(await say(client, text)).toBe(text);
  expect([calls(), elapsedSeconds()]).toEqual([expectedCalls, seconds]);
});

it.each([true, false])('stores no message under WSSecurity, with timestamps: %s', async (hasTimeStamp) => {
  const { http, origin } = await startService();
  const sent = [];
  const request = (url, options) => {
    sent.push(options);
    return http.request(url, options);
  };
  const client = await getSoapClient(origin.url('/wsdl'), { http: { request } });
  client.setSecurity(new WSSecurity('ada', 'hunter2', { hasTimeStamp, hasTokenCreated: hasTimeStamp }));
  expect(await say(client, 'X')).toBe('X');
  expect(sent.at(-1).cachePost).toBeUndefined();
});

it('reads a local WSDL and its import, in UTF-16 too', async () => {
  const { origin, http } = await startService();
  const folder = scratchFolder();
  writeFileSync(join(folder, 'echo.wsdl'), `\ufeff${echoWsdl(origin.url('/soap'))}`, 'utf16le');
  writeFileSync(join(folder, 'echo.xsd'), ECHO_SCHEMA);
  expect(await say(await getSoapClient(join(folder, 'echo.wsdl'), { http }), 'X')).toBe('X');
  await expect(getSoapClient(join(folder, 'none.wsdl'), { http })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
});

it('lets no remote WSDL import a local file', async () => {
  const { origin, connect } = await startService();
  const schema = scratchFile('echo.xsd');
  writeFileSync(schema, ECHO_SCHEMA);
  origin.routes['/wsdl'] = { body: echoWsdl(origin.url('/soap'), pathToFileURL(schema).href) };
  await expect(connect()).rejects.toThrow('may import only http and https');
});

it.each(['<html><body>Log in</body></html>', '{}', ''])('says that %j is not a WSDL', async (body) => {
  const { origin, connect } = await startService();
  origin.routes['/wsdl'] = { body };
  await expect(connect()).rejects.toThrow('is not a usable WSDL');
});

it('names an HTTP error, and an option that would go round the pipeline', async () => {
  const { origin, connect } = await startService();
  const client = await connect();
  origin.routes['/soap'] = { status: 502, body: '<h1>Bad gateway</h1>' };
  await expect(say(client, 'X')).rejects.toThrow('502');
  client.setSecurity(new NTLMSecurity('ada', 'hunter2'));
  await expect(say(client, 'X')).rejects.toThrow('do not support "ntlm"');
});

it('C43: resolves imports from where a redirect led, live and from the cache', async () => {
  const { origin, http } = await startService();
  origin.routes['/old'] = { status: 302, headers: { Location: '/v2/svc?wsdl' } };
  origin.routes['/v2/svc'] = { body: echoWsdl(origin.url('/soap'), 'types.xsd') };
  origin.routes['/v2/types.xsd'] = { body: ECHO_SCHEMA };
  for (const _ of [1, 2]) await getSoapClient(origin.url('/old?wsdl'), { http });
  expect(origin.requests.map(({ url }) => url)).toEqual(['/old?wsdl', '/v2/svc?wsdl', '/v2/types.xsd']);
});

it('gives the result, the text and the headers that the plain package gives', async () => {
  const { origin, http } = await startService();
  origin.routes['/soap'] = { status: 307, headers: { Location: '/moved' } };
  origin.routes['/moved'] = {
    headers: { 'Set-Cookie': ['a=1', 'b=2'], 'X-Id': ['1', '2'] },
    body: `Warning: x\n${envelope(echoed('hi'))}\n--`,
  };
  const wsdl = `<?xml version="1.0"?>${echoWsdl(origin.url('/soap'), 'http://gone.invalid/echo.xsd')}`;
  const soapOptions = { wsdl_options: { overrideImportLocation: () => origin.url('/echo.xsd') } };
  const outcomeOf = async (client) => [
    (await client.EchoAsync({ text: 'hi' })).slice(0, 2),
    { ...client.lastResponseHeaders, connection: '', 'keep-alive': '' },
  ];
  const plain = await outcomeOf(await createClientAsync(wsdl, { ...soapOptions, disableCache: true }));
  expect(await outcomeOf(await getSoapClient(wsdl, { http, soapOptions }))).toEqual(plain);
});
