import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createAuthority } from '../../../support/certificates.ts';
import { freePort } from '../../../support/daemon.ts';
import { scratchFile } from '../../../support/scratch.ts';
import { startRig, startTcp } from './rig.ts';

const startEcho = () => startTcp((socket) => socket.pipe(socket));
const handshake = (target) =>
  `GET ${target} HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Key: k\r\n\r\n`;

test('CONNECT carries early bytes, and answers a side that has finished sending', async () => {
  const { tunnel } = await startRig();
  const far = await startTcp((socket) =>
    socket.on('end', () => socket.end('bye')).pipe(socket, { end: false }),
  );
  const { socket, until } = tunnel(far, '\r\nearly');
  await until('early');
  socket.end('late');
  expect(await until('bye')).toBe('HTTP/1.1 200 Connection Established\r\n\r\nearlylatebye');
});

test('a tunnel takes the upstream route, with its login', async () => {
  const upstream = await startRig({}, { password: 'sesame' });
  const far = await startEcho();
  for (const [password, expected] of [
    ['sesame', 'ping'],
    ['wrong', ' 502 '],
  ]) {
    const { tunnel } = await startRig(
      {},
      { env: { https_proxy: `http://ada:${password}@127.0.0.1:${upstream.proxy.port}` } },
    );
    expect(await tunnel(far, '\r\nping').until(expected)).toContain(expected);
  }
});

test('a tunnel that cannot be opened says why', async () => {
  const { tunnel, settings } = await startRig();
  expect(await tunnel('a.example').until('a host and a port')).toContain(' 400 ');
  expect(await tunnel(`127.0.0.1:${await freePort()}`).until('refused the connection')).toContain(' 502 ');
  settings.set('OFFLINE', true);
  expect(await tunnel(await startEcho()).until('offline')).toContain(' 504 ');
});

test.each([
  ['[::1]:443', 504],
  ['::1:443', 504],
  ['0:0:0:0:0:0:0:1:443', 504],
  ['::ffff:127.0.0.1:443', 504],
  ['::1', 400],
  ['::1:0', 400],
  ['[::1]', 400],
  ['a:b:443', 400],
])(
  'offline, CONNECT %s gets %i, since an IPv6 address needs a port but no brackets',
  async (target, status) => {
    const { tunnel, settings } = await startRig();
    settings.set('OFFLINE', true);
    expect(await tunnel(target).until('\r\n')).toContain(` ${status} `);
  },
);

test.each(['forward', 'reverse'])('a WebSocket passes through a %s proxy', async (mode) => {
  const authority = await createAuthority();
  const file = scratchFile('ca.pem');
  writeFileSync(file, authority.cert);
  const secure = { prefix: '', tls: await authority.issue(), env: { CACHESCOPE_EXTRA_CA_CERTS: file } };
  const { origin, dial } = await startRig({}, mode === 'reverse' ? secure : {});
  origin.server.on('upgrade', ({ url, headers }, socket) => {
    const accept = `Sec-WebSocket-Accept: ${headers['sec-websocket-key']} ${url}`;
    socket.write(
      `HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${accept}\r\n\r\nhello`,
    );
    socket.on('error', () => {}).pipe(socket);
  });
  const { socket, until } = dial(handshake(mode === 'reverse' ? '/chat' : origin.url('/chat')));
  expect(await until('hello')).toMatch(/^HTTP\/1.1 101 Switching\r\nSec-WebSocket-Accept: k \/chat\r\n/);
  socket.write('ping');
  await until('helloping');
});

test('a declined WebSocket gives the origin’s answer, and opens no way to it', async () => {
  const { origin, dial } = await startRig(
    { '/v2/chat': { status: 426, body: 'not here' } },
    { prefix: '/v2' },
  );
  const { socket, until } = dial(`${handshake('/chat')}GET /admin HTTP/1.1\r\nHost: x\r\n\r\n`);
  await once(socket, 'close');
  expect(await until('not here')).toContain(' 426 ');
  expect(origin.requests.map(({ url }) => url)).toEqual(['/v2/chat']);
});

test('closing the proxy ends both sides of a tunnel', async () => {
  const { proxy, tunnel } = await startRig();
  const ended = Promise.withResolvers();
  const { socket, until } = tunnel(
    await startTcp((far) => far.resume().on('end', () => ended.resolve(far.end()))),
  );
  await until('Established');
  await Promise.all([proxy.close(), once(socket, 'close'), ended.promise]);
  expect(socket.destroyed).toBe(true);
});
