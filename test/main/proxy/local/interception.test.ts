import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { connect as connectTls, createServer } from 'node:tls';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { CertificateAuthority } from '../../../../main/proxy/https/authority.ts';
import { protocolOf } from '../../../../main/proxy/https/first-bytes.ts';
import { createAuthority } from '../../../support/certificates.ts';
import { cached, startRig, startTcp } from './rig.ts';

async function startIntercepting(routes = {}, options = {}) {
  const [authority, real] = [await CertificateAuthority.create('Test'), await createAuthority()];
  const tls = await real.issue();
  const rig = await startRig(routes, { authority, tls, ...options });
  writeFileSync(join(rig.home, 'real.pem'), real.cert);
  rig.settings.set('EXTRA_CA_CERTS', join(rig.home, 'real.pem'));

  async function bare(target, headers = '') {
    const socket = connect(rig.proxy.port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => void socket.destroy());
    socket.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${headers}\r\n`);
    await once(socket, 'readable');
    expect(String(socket.read())).toMatch(/^HTTP\/1.1 200/);
    return socket;
  }
  const secure = async (port = rig.origin.port, { headers, ...more } = {}) =>
    connectTls({
      socket: await bare(`a.example:${port}`, headers),
      servername: 'a.example',
      ca: [authority.certificate, real.cert],
      ...more,
    }).on('error', () => {});
  async function ask(path, { body, tunnel, ...init } = {}) {
    const socket = await secure(undefined, tunnel);
    const outgoing = request({
      createConnection: () => socket,
      host: 'a.example',
      port: rig.origin.port,
      path,
      ...init,
    });
    return (await once(outgoing.on('error', () => {}).end(body), 'response'))[0];
  }
  return { ...rig, tls, bare, secure, ask };
}

test('https is cached under its own URL, and the password is asked for once', async () => {
  const { ask, origin, tunnel } = await startIntercepting(
    { '/': cached('max-age=60') },
    { password: 'sesame' },
  );
  const login = { tunnel: { headers: `Proxy-Authorization: Basic ${btoa('a:sesame')}\r\n` } };
  for (const _ of [1, 2, 3]) expect(await text(await ask('/', login))).toBe('body');
  expect(origin.requests).toHaveLength(1);
  expect(await tunnel(`a.example:${origin.port}`).until('\r\n')).toContain('407');
});

test('a request that names another Host keeps it, and is not cached', async () => {
  const { ask } = await startIntercepting({
    '/': ({ headers }) => cached('max-age=60', headers.host.split(':')[0]),
  });
  const as = async (host) => text(await ask('/', { headers: host && { Host: host } }));
  expect([await as('b.example'), await as(), await as('c.example')]).toEqual([
    'b.example',
    'a.example',
    'c.example',
  ]);
});

test('a listed host shows its own certificate', async () => {
  const { secure, settings } = await startIntercepting();
  const issuer = async () => {
    const socket = await secure();
    await once(socket, 'secureConnect');
    return socket.getPeerCertificate().issuer.CN;
  };
  expect(await issuer()).toMatch(/^Test \w{8}$/);
  settings.set('PASS_THROUGH_HOSTS', 'example');
  expect(await issuer()).toBe('Test Authority');
});

test('a WebSocket works', async () => {
  const { origin, secure } = await startIntercepting();
  new WebSocketServer({ server: origin.server }).on('connection', (peer) =>
    peer.on('message', (data) => peer.send(`echo ${data}`)),
  );
  const socket = await secure();
  const client = new WebSocket(origin.url('/', 'a.example').replace('https', 'wss'), {
    createConnection: () => socket,
  });
  await once(client, 'open');
  client.send('hello');
  expect(String((await once(client, 'message'))[0])).toBe('echo hello');
  client.terminate();
});

test('two equal event streams both flow, though a rule would keep them', async () => {
  const events = (_, response) =>
    void response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n');
  const { ask, settings } = await startIntercepting({ '/': events });
  settings.set('RULES', [{ pattern: '*', mode: 'aggressive' }]);
  for (const _ of [1, 2])
    expect(
      String(
        (
          await once(
            (await ask('/')).on('error', () => {}),
            'data',
          )
        )[0],
      ),
    ).toBe('data: 1\n\n');
});

test('a large body goes up and comes down whole, and one that is cut fails', async () => {
  const cut = (_, response) => void response.writeHead(200).write('half', () => response.destroy());
  const { ask } = await startIntercepting({ '/': ({ body }) => ({ body }), '/cut': cut });
  const body = randomBytes(20e6);
  const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
  expect(digest(await buffer(await ask('/', { method: 'PUT', body })))).toBe(digest(body));
  await expect(ask('/cut').then(text)).rejects.toThrow();
});

test.each([
  ['the client', 'PING\r\n', ''],
  ['the client, with the start of a request,', 'GET key', ''],
  ['the server', '', 'HELLO\r\n'],
])('what is not HTTP passes through, bare or in TLS, where %s speaks first', async (_, first, greeting) => {
  const { bare, secure, tls } = await startIntercepting();
  const echo = (socket) => {
    socket.on('error', () => {}).write(greeting);
    socket.pipe(socket);
  };
  const server = createServer({ ...tls, ALPNProtocols: ['imap'] }, echo).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address();
  await Promise.all(
    [
      await bare(await startTcp(echo)),
      await secure(port),
      await secure(port, { ALPNProtocols: ['imap'] }),
    ].map(async (socket) => {
      socket.write(first);
      expect(String((await once(socket, 'data'))[0])).toBe(first + greeting);
      socket.write('more');
      expect(String((await once(socket, 'data'))[0])).toBe('more');
      socket.destroy();
    }),
  );
});

test('no start of a request is taken for something else, however it is cut', () => {
  const line = fc
    .tuple(fc.constantFrom('GET', 'POST', 'PROPFIND'), fc.webPath())
    .map(([method, path]) => `${method} ${path || '/'} HTTP/1.1\r\n`);
  fc.assert(
    fc.property(line, fc.nat(), (whole, cut) => {
      expect(protocolOf(Buffer.from(whole))).toBe('http');
      expect(protocolOf(Buffer.from(whole.slice(0, cut % whole.length)))).toBeUndefined();
    }),
    { seed: 1 },
  );
});
