import { createPrivateKey, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { testClient, testOrigin } from '../../support/client.ts';
import { scratchFile } from '../../support/scratch.ts';

const authority = await createAuthority();
const [server, client] = [await authority.issue(), await authority.issue(['me'])];
const whoAmI = ({ socket }) => ({
  headers: { 'Cache-Control': 'public, max-age=60' },
  body: socket.getPeerCertificate().subject?.CN ?? 'nobody',
});
const secureOrigin = (tls = {}) =>
  testOrigin(
    { '/': whoAmI },
    { tls: { ...server, ca: authority.cert, requestCert: true, rejectUnauthorized: false, ...tls } },
  );

test.each([
  ['PEM', authority.cert],
  [
    'PEM with a BOM, CRLF and a preamble',
    `\ufeffsubject=Test\r\n${authority.cert.replace(/\r?\n/g, '\r\n')}`,
  ],
  ['UTF-16', Buffer.from(`\ufeff${authority.cert}`, 'utf16le')],
  ['DER', new X509Certificate(authority.cert).raw],
])('a CA file in %s is trusted', async (_, content) => {
  const caCerts = scratchFile('ca.crt');
  writeFileSync(caCerts, content);
  expect((await testClient({ caCerts }).request((await secureOrigin()).url())).status).toBe(200);
});

test('a missing or unreadable CA file is named at once', () => {
  expect(() => testClient({ caCerts: scratchFile('typo.pem') })).toThrow(/typo.pem cannot be read/);
  expect(() => testClient({ caCerts: Buffer.from('hello') })).toThrow('is not PEM');
});

test('what was fetched without verification is not served to a client that verifies', async () => {
  const [origin, cache] = [await secureOrigin(), new Map()];
  expect((await testClient({ cache, verifyTls: false }).request(origin.url())).status).toBe(200);
  for (const shared of [false, true])
    await expect(testClient({ cache, shared }).request(origin.url())).rejects.toThrow('not trusted');
});

test('a client certificate goes only to its domain, and keeps its responses apart', async () => {
  const origin = await secureOrigin();
  const http = testClient({ caCerts: authority.cert, cache: new Map() });
  const who = async (host) => (await http.request(origin.url('/', host))).text();
  expect(await who('a.example')).toBe('nobody');
  http.addCertificate(client.key, client.cert, 'A.example');
  expect([await who('a.example'), await who('b.example')]).toEqual(['me', 'nobody']);
});

test('a key that cannot be used is refused with the cause', () => {
  const locked = createPrivateKey(client.key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-128-cbc',
    passphrase: 'right',
  });
  const add = (key, passphrase) => () => testClient().addCertificate(key, client.cert, '', passphrase);
  expect(add(locked)).toThrow('passphrase is missing');
  expect(add(locked, 'guess')).toThrow('passphrase is wrong');
  expect(add(server.key)).toThrow('does not belong');
  expect(add(locked, 'right')).not.toThrow();
});

test('a server below minTlsVersion is refused', async () => {
  const origin = await secureOrigin({ maxVersion: 'TLSv1.2' });
  const http = testClient({ caCerts: authority.cert, minTlsVersion: 'TLSv1.3' });
  await expect(http.request(origin.url())).rejects.toThrow('no TLS version');
});
