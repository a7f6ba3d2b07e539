import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBrowserHost } from '../../../../app/browser/host.ts';
import { inspectorPorts } from '../../../../main/proxy/local/inspector-ports.ts';
import { createAuthority } from '../../../support/certificates.ts';
import { freePort } from '../../../support/daemon.ts';
import { scratchFile } from '../../../support/scratch.ts';
import { cached, startRig } from './rig.ts';

const basic = (password) => `Basic ${Buffer.from(`anyone:${password}`).toString('base64')}`;

test('a reverse proxy caches an https origin under its prefix', async () => {
  const authority = await createAuthority();
  const file = scratchFile('ca.pem');
  writeFileSync(file, authority.cert);
  const { origin, send } = await startRig(
    { '*': cached('max-age=60') },
    { prefix: '/v2/', tls: await authority.issue(), env: { CACHESCOPE_EXTRA_CA_CERTS: file } },
  );
  await send('/items?a=1');
  expect((await send('/items?a=1')).cache).toContain('hit');
  await send('/../%2e%2e/admin');
  expect(origin.requests.map(({ url }) => url)).toEqual(['/v2/items?a=1', '/v2/admin']);
  expect(origin.requests[0].headers.host).toBe(`127.0.0.1:${origin.port}`);
});

test('a reverse proxy reaches no other host, and answers only to names of loopback', async () => {
  const other = (await startRig()).origin;
  const authority = `127.0.0.1:${other.port}`;
  const { origin, send, tunnel } = await startRig({ '*': {} }, { prefix: '' });
  for (const path of [`//${authority}/`, `/\\${authority}/`, `/@${authority}/`, origin.url('/own')]) {
    expect((await send(path)).status).toBe(200);
  }
  expect((await send(other.url())).status).toBe(403);
  expect(await tunnel(authority).until('\r\n')).toContain(' 403 ');
  expect((await send('/', { headers: { Host: 'rebound.example' } })).status).toBe(403);
  expect([origin.requests.length, other.requests.length]).toEqual([4, 0]);
});

test('a forward proxy explains itself to a client that takes it for a site', async () => {
  const { proxy } = await startRig();
  const response = await fetch(proxy.url);
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('forward proxy')]);
});

test('it does not start beyond loopback without a password, on a port in use, or for a bad origin', async () => {
  const { proxy } = await startRig();
  await expect(startRig({}, { host: '0.0.0.0' })).rejects.toThrow('Give it a password');
  await expect(startRig({}, { port: proxy.port })).rejects.toThrow(`${proxy.port}: the port is in use`);
  await expect(startRig({}, { origin: 'a.example' })).rejects.toThrow('not an absolute URL');
  await expect(startRig({}, { origin: 'http://a.example/?a' })).rejects.toThrow('cannot have a query');
});

test('a forward proxy wants its password for requests and tunnels', async () => {
  const { origin, send, tunnel } = await startRig({ '/': {} }, { password: 'sé:same' });
  expect((await send('/')).headers['proxy-authenticate']).toContain('Basic');
  expect((await send('/', { headers: { 'Proxy-Authorization': basic('wrong') } })).status).toBe(407);
  expect(await tunnel(`127.0.0.1:${origin.port}`).until('\r\n')).toContain(' 407 ');
  expect((await send('/', { headers: { 'Proxy-Authorization': basic('sé:same') } })).status).toBe(200);
});

test('a reverse proxy keeps its password from the origin', async () => {
  const { origin, send } = await startRig({ '/': {} }, { password: 'sesame', prefix: '' });
  expect((await send('/')).status).toBe(401);
  await send('/', { headers: { Authorization: basic('sesame') } });
  await send('/', { headers: { 'Proxy-Authorization': basic('sesame'), Authorization: 'Bearer t' } });
  expect(origin.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, 'Bearer t']);
});

test('a request that names the proxy, or has been through it, is a loop', async () => {
  const { origin, proxy, send, tunnel } = await startRig({ '/': {} });
  expect((await send(`http://alias.example:${proxy.port}/`)).status).toBe(508);
  expect(await tunnel(`alias.example:${proxy.port}`).until('\r\n')).toContain(' 508 ');
  await send('/');
  expect((await send('/', { headers: { Via: origin.requests[0].headers.via } })).status).toBe(508);
});

test.each(['http', 'socks5'])('so is an upstream %s proxy that is the proxy itself', async (scheme) => {
  const port = await freePort();
  const { origin, send, tunnel } = await startRig(
    {},
    { port, env: { all_proxy: `${scheme}://127.0.0.1:${port}` } },
  );
  expect((await send('/')).status).toBe(508);
  expect(await tunnel(`127.0.0.1:${origin.port}`).until('\r\n')).toContain(' 508 ');
});

test('the inspector cannot be reached, whether or not the proxy knows its port', async () => {
  const [knowing, unknowing] = [await startRig(), await startRig()];
  vi.stubEnv('CACHESCOPE_HOME', knowing.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const relay = vi.fn();
  const inspector = await startBrowserHost(relay, 0);
  const { host, hash } = new URL(inspector.url);
  const call = { method: 'POST', headers: { Authorization: hash.replace('#token=', 'Bearer ') }, body: '{}' };
  for (const { send } of [knowing, unknowing])
    expect((await send(`http://${host}/api/session`, call)).status).toBe(403);
  expect(await knowing.tunnel(host).until('\r\n')).toContain(' 403 ');
  expect(relay).not.toHaveBeenCalled();
  await inspector.close();
  expect(inspectorPorts(knowing.home)).toEqual([]);
});

test('nor can a forbidden port, by any name', async () => {
  const { origin, send } = await startRig({}, { forbiddenPorts: () => [origin.port] });
  expect((await send(origin.url('/', 'alias.example'))).status).toBe(403);
  expect(origin.requests).toEqual([]);
});
