import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { testProxy } from '../../../main/proxy/tester/test-proxy.ts';
import { toProxyInfo } from '../../../shared/proxy/parse.ts';
import { createAuthority } from '../../support/certificates.ts';
import { testClient } from '../../support/client.ts';
import { freePort } from '../../support/daemon.ts';
import { loopbackLookup, startOrigin } from '../../support/origin.ts';
import {
  LOGIN,
  REALM,
  startDante,
  startMicrosocks,
  startSquid,
  startTinyproxy,
} from '../../support/proxy-servers.ts';
import { scratchFile } from '../../support/scratch.ts';

const LARGE = randomBytes(4_000_000);
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

const routes = {
  '/': { body: 'hello' },
  '/echo': ({ method, body }) => ({ body: `${method} ${body}` }),
  '/large': { body: LARGE },
};
const authority = await createAuthority('Corp Root');
const origins = {
  http: await startOrigin(routes),
  https: await startOrigin(routes, { tls: await authority.issue() }),
};
const blocked = await startOrigin(routes, { tls: await authority.issue() });
const closedPort = await freePort();
const connectPorts = [origins.https.port, closedPort];
afterAll(() => Promise.all([origins.http, origins.https, blocked].map((origin) => origin.close())));

function trust() {
  const file = scratchFile('ca.pem');
  writeFileSync(file, authority.cert);
  return { extraCaCerts: file, lookup: loopbackLookup };
}

const squid = { type: 'http', login: LOGIN, host: 'a.example', hasRules: true };
const PROXIES = [
  { ...squid, name: 'Squid with Basic', start: () => startSquid('basic', connectPorts) },
  { ...squid, name: 'Squid with Digest', start: () => startSquid('digest', connectPorts) },
  {
    name: 'tinyproxy',
    type: 'http',
    login: LOGIN,
    hasRules: true,
    start: () => startTinyproxy(connectPorts),
  },
  { name: 'microsocks', type: 'socks5', login: LOGIN, host: 'a.example', start: startMicrosocks },
  { name: 'microsocks', type: 'socks5h', login: LOGIN, host: 'localhost', start: startMicrosocks },
  { name: 'Dante', type: 'socks4', host: 'a.example', hasRules: true, start: () => startDante(blocked.port) },
  { name: 'Dante', type: 'socks5', hasRules: true, start: () => startDante(blocked.port) },
];

describe.each(PROXIES)('$name as $type', ({ name, type, login, host, hasRules, start }) => {
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());

  const proxy = (changes = {}) =>
    toProxyInfo({ type, host: server.host, port: server.port, ...login, ...changes });
  const client = (changes = {}) => testClient({ proxy: proxy(changes), ...trust() });
  const check = (target: string, changes = {}) =>
    testProxy(proxy(changes), target, { timeoutMs: 8000, ...trust() });
  const diagnose = async (target: string, changes = {}) => (await check(target, changes)).diagnosis;

  describe.each(Object.entries(origins))('to an %s target', (scheme, origin) => {
    const url = (path = '/') => origin.url(path, host);

    test('carries requests one after another and at once, and keeps its login from the origin', async () => {
      const http = client();
      const first = await http.request(url());
      const rest = await Promise.all([1, 2, 3, 4].map((page) => http.request(url(`/?page=${page}`))));
      expect([first, ...rest].map((response) => response.text())).toEqual(Array(5).fill('hello'));
      expect(origin.requests.filter(({ headers }) => 'proxy-authorization' in headers)).toEqual([]);
    });

    test('carries a POST as the first request', async () => {
      expect((await client().request(url('/echo'), { method: 'POST', body: 'a=1' })).text()).toBe('POST a=1');
    });

    test('streams a body each way', async () => {
      const http = client();
      const put = () =>
        http.request(url('/echo'), {
          method: 'PUT',
          body: Readable.from([Buffer.from('one '), Buffer.from('two')]),
        });
      // Outside a tunnel, the first body is spent on getting the challenge.
      if (name === 'Squid with Digest' && scheme === 'http')
        await expect(put()).rejects.toMatchObject({ diagnosis: 'login-needs-resend' });
      expect((await put()).text()).toBe('PUT one two');
      expect(sha256(await buffer((await http.stream(url('/large'))).body))).toBe(sha256(LARGE));
    });

    test('passes the test', async () => {
      const result = await check(url());
      expect(result).toMatchObject({ ok: true, diagnosis: null, response: { status: 200 } });
      expect(JSON.stringify(result)).not.toContain(LOGIN.password);
      if (type === 'http' && scheme === 'http') expect(result.announced.flat()).toContain('Via');
    });

    test('tells that the target is unreachable', async () => {
      expect(await diagnose(`${scheme}://127.0.0.1:${closedPort}/`)).toMatchObject({
        code: 'target-unreachable',
      });
    });

    if (login) {
      test.each([
        ['login-wrong', { password: 'guess' }],
        ['login-missing', { user: undefined, password: undefined }],
      ])('tells %s', async (code, changes) => {
        expect(await diagnose(url(), changes)).toMatchObject({ code });
        await expect(client(changes).request(url())).rejects.toMatchObject({
          diagnosis: code,
          ...(name.startsWith('Squid') && { status: 407, realm: REALM }),
        });
      });
    }
  });

  if (hasRules) {
    test('tells that its rules forbid a port', async () => {
      const expected = { http: 'port-forbidden', socks5: 'forbidden', socks4: 'target-unreachable' };
      // SOCKS4 has one reply for "rejected or failed".
      expect(await diagnose(blocked.url())).toMatchObject({ code: expected[type] });
      expect(blocked.requests).toEqual([]);
    });
  }

  test('names the issuer of an untrusted certificate', async () => {
    expect((await testProxy(proxy(), origins.https.url())).diagnosis).toMatchObject({
      code: 'untrusted-certificate',
      problem: expect.stringContaining('Corp Root'),
    });
  });

  const mistakes =
    type === 'http'
      ? { socks5: 'is-http', socks4: 'is-http', https: 'tls-not-expected' }
      : { http: 'is-socks', https: 'is-socks', ...(name === 'microsocks' && { socks4: 'is-socks' }) };
  test.each(Object.entries(mistakes))(
    'given as %s, offers a correction that works',
    async (wrongType, code) => {
      const diagnosis = await diagnose(origins.https.url(), { type: wrongType });
      expect(diagnosis).toMatchObject({ code });
      expect(await check(origins.https.url(), diagnosis?.correction)).toMatchObject({ ok: true });
    },
  );
});
