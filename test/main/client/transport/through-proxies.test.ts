import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { messageOf } from '../../../../shared/errors.ts';
import { createAuthority } from '../../../support/certificates.ts';
import { testClient, testOrigin } from '../../../support/client.ts';
import { loopbackLookup } from '../../../support/origin.ts';
import { startHttpProxy, startSilentServer, startSocksProxy } from '../../../support/proxies.ts';
import { rawOrigin } from '../../../support/raw-origin.ts';

const authority = await createAuthority();
const tls = await authority.issue();
const echo = { '*': ({ method, body }) => ({ body: `${method} ${body}` }) };
const login = { user: 'me', password: 'p@ss' };

async function started(starting) {
  const server = await starting;
  onTestFinished(server.close);
  return server;
}

const through = (proxy, options = {}) => testClient({ proxy, caCerts: authority.cert, ...options });

describe.each([
  ['http', () => startHttpProxy()],
  ['http', () => startHttpProxy(login)],
  ['http', () => startHttpProxy({ ...login, scheme: 'Digest' })],
  ['https', () => startHttpProxy({ ...login, tls })],
  ['socks4', () => startSocksProxy({ version: 4 })],
  ['socks4a', () => startSocksProxy({ version: 4 })],
  ['socks5', () => startSocksProxy(login)],
  ['socks5h', () => startSocksProxy()],
])('a %s proxy (case %#)', (scheme, start) => {
  test.each([undefined, tls])(
    'carries a POST and a stream (target %#), and keeps its login from the origin',
    async (tls) => {
      const [proxy, origin] = [await started(start()), await testOrigin(echo, { tls })];
      const http = through(`${scheme}://me:p%40ss@proxy.example:${proxy.port}`);
      for (const body of ['data', Readable.from(['da', 'ta'])]) {
        expect((await http.request(origin.url('/', 'a.example'), { method: 'POST', body })).text()).toBe(
          'POST data',
        );
      }
      expect(proxy.requests.length).toBeGreaterThan(0);
      expect(origin.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([
        undefined,
        undefined,
      ]);
    },
  );
});

test('C17: http goes in absolute form, and only https through CONNECT', async () => {
  const [plain, secure] = [await testOrigin(echo), await testOrigin(echo, { tls })];
  const proxy = await started(startHttpProxy({ connectPorts: [secure.port] }));
  const http = through({ type: 'http', host: proxy.host, port: proxy.port });
  await http.request(plain.url('/x?y=1', 'a.example'));
  await http.request(secure.url('/', 'a.example'));
  expect(proxy.requests.map(({ method, url, headers }) => [method, url, headers.host])).toEqual([
    ['GET', plain.url('/x?y=1', 'a.example'), `a.example:${plain.port}`],
    ['CONNECT', `a.example:${secure.port}`, `a.example:${secure.port}`],
  ]);
});

describe('C18: a 407', () => {
  test('from an origin is a response, and is not stored or answered', async () => {
    const headers = { 'Proxy-Authenticate': 'Basic realm="corp"', 'Cache-Control': 'max-age=60' };
    const origin = await testOrigin({ '/': { status: 407, headers, body: 'login' } });
    const http = testClient({ cache: new Map() });
    http.addCredentials('origin-user', 'origin-password');
    for (const _ of [1, 2])
      expect(await http.request(origin.url())).toMatchObject({ status: 407, cache: 'miss' });
    expect(origin.requests.map(({ rawHeaders }) => /authorization/i.test(rawHeaders.join()))).toEqual([
      false,
      false,
    ]);
  });

  test.each(['http', 'https'])(
    'from a proxy, for %s, is an error with the status, the realm and the proxy',
    async (scheme) => {
      const proxy = await started(startHttpProxy(login));
      const http = through(`http://127.0.0.1:${proxy.port}`);
      http.addCredentials(login.user, login.password);
      await expect(http.request(`${scheme}://a.example:1/`)).rejects.toMatchObject({
        name: 'ProxyFailed',
        diagnosis: 'login-missing',
        status: 407,
        realm: 'corp',
        proxy: `127.0.0.1:${proxy.port}`,
      });
      expect(proxy.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([undefined]);
    },
  );

  test('for a wrong Digest password is not tried without end', async () => {
    const proxy = await started(startHttpProxy({ ...login, scheme: 'Digest' }));
    await expect(
      through(`http://me:no@127.0.0.1:${proxy.port}`).request('http://a.example:1/'),
    ).rejects.toMatchObject({ diagnosis: 'login-wrong' });
    expect(proxy.requests).toHaveLength(2);
  });
});

test.each([
  ['socks5h', startSocksProxy, [], { addressType: 3, host: 'hidden.example' }],
  ['socks5', startSocksProxy, ['hidden.example'], { addressType: 1, host: '127.0.0.1' }],
  ['socks4a', () => startSocksProxy({ version: 4 }), [], { host: 'hidden.example' }],
  ['http', startHttpProxy, [], { method: 'GET' }],
])('C19: through %s, the names resolved here are as documented', async (scheme, start, names, asked) => {
  const [proxy, origin, lookedUp] = [await started(start()), await testOrigin(echo), []];
  const lookup = (name, ...rest) => lookedUp.push(name) && loopbackLookup(name, ...rest);
  await through(`${scheme}://127.0.0.1:${proxy.port}`, { lookup }).request(origin.url('/', 'hidden.example'));
  expect(lookedUp).toEqual(names);
  expect(proxy.requests[0]).toMatchObject(asked);
});

describe('a proxy that fails', () => {
  test('becomes a direct connection only on request, and says so', async () => {
    const [proxy, origin] = [await startHttpProxy(), await testOrigin(echo)];
    await proxy.close();
    const url = `http://127.0.0.1:${proxy.port}`;
    await expect(through(url).request(origin.url())).rejects.toMatchObject({
      code: 'PROXY_FAILED',
      diagnosis: 'port-closed',
    });
    expect(origin.requests).toHaveLength(0);
    const { status, notes } = await through(url, { fallbackToDirect: true }).request(origin.url());
    expect([status, notes]).toEqual([200, [expect.stringContaining('went directly')]]);
  });

  test.each(['http', 'https'])('by silence, for %s, is named in place of the origin', async (scheme) => {
    const { port } = await started(startSilentServer());
    await expect(
      through(`127.0.0.1:${port}`, { timeoutMs: 200 }).request(`${scheme}://a.example:1/`),
    ).rejects.toThrow(`127.0.0.1:${port}`);
  });
});

test.each([
  ['http', 'GET', true],
  ['https', 'GET', true],
  ['https', 'POST', true],
  ['http', 'POST', false],
])(
  'a proxy that accepts and then closes is left out for %s and %s: %s',
  async (scheme, method, goesDirect) => {
    const proxy = await rawOrigin((socket) => socket.end());
    const origin = await testOrigin(echo, { tls: scheme === 'https' ? tls : undefined });
    const sending = through(proxy.url(), { fallbackToDirect: true }).request(origin.url(), { method });
    // The proxy may have passed a plain POST on.
    expect(await sending.then(({ notes }) => notes[0], messageOf)).toContain(
      goesDirect ? 'went directly' : 'gave no usable response',
    );
    expect(origin.requests).toHaveLength(Number(goesDirect));
  },
);

test('proxyHeaders go to the proxy, and not through its tunnel', async () => {
  const [plain, secure] = [await testOrigin(echo), await testOrigin(echo, { tls })];
  const proxy = await started(startHttpProxy());
  const http = through(`127.0.0.1:${proxy.port}`, { proxyHeaders: { 'X-Country': 'de' } });
  for (const origin of [plain, secure]) await http.request(origin.url());
  expect([...proxy.requests, ...secure.requests].map(({ headers }) => headers['x-country'])).toEqual([
    'de',
    'de',
    undefined,
  ]);
});
