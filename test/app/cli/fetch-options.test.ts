import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { page, setUp } from './fixture.ts';

const BASIC = `Basic ${btoa('ada:se:cret')}`;
const challenge = (value) => ({ status: 401, headers: { 'WWW-Authenticate': value } });
const guarded = ({ headers }) =>
  headers.authorization === BASIC ? { body: 'in' } : challenge('Basic realm="r"');

test('-u answers a challenge, --basic does not wait for one, and --debug masks both', async () => {
  const { cli, origin } = await setUp({ '/': guarded });
  const { stdout, stderr } = await cli('fetch', origin.url(), '-u', 'ada:se:cret', '--debug');
  expect(stdout).toBe('in');
  expect(stderr).toMatch(/Authorization: Basic •/i);
  expect(stderr).not.toContain(BASIC);
  await cli('fetch', origin.url(), '-u', 'ada:se:cret', '--basic');
  expect(origin.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, BASIC, BASIC]);
});

test('a note goes to stderr', async () => {
  const { cli, origin } = await setUp({ '/': challenge('Digest realm="open') });
  expect(await cli('fetch', origin.url(), '-u', 'a:b')).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('note: '),
  });
});

test('the redirect options', async () => {
  const other = await setUp({ '/': guarded });
  const { cli, json, origin } = await setUp({
    '/': { status: 307, headers: { Location: other.origin.url() } },
  });
  const status = async (...flags) =>
    (await json('fetch', origin.url(), '-u', 'ada:se:cret', '--basic', ...flags)).status;
  expect(await status('--no-follow')).toBe(307);
  expect(await status('-d', 'a=1')).toBe(307);
  expect(await status('-d', 'a=1', '--follow-all')).toBe(401);
  expect(await status('--forward-auth')).toBe(200);
  expect((await cli('fetch', origin.url(), '--max-redirects', '0')).code).toBe(1);
});

test('--timeout, --retries and --ignore-etag', async () => {
  const { cli, origin } = await setUp({
    '/silent': () => {},
    '/reset': ({ socket }) => void socket.destroy(),
    '/doc': page('one', { ETag: '"1"' }),
  });
  await cli('fetch', origin.url('/reset'), '--retries', '3');
  expect(origin.requests).toHaveLength(3);
  await cli('fetch', origin.url('/doc'));
  await cli('fetch', origin.url('/doc'), '-X', 'PUT', '--ignore-etag');
  expect(origin.requests.at(-1).headers).not.toHaveProperty('if-match');
  expect((await cli('fetch', origin.url('/silent'), '--timeout', '0.1')).code).toBe(1);
});

test('the TLS options', async () => {
  const { cli, home } = await setUp();
  const authority = await createAuthority();
  const { key, cert } = await authority.issue(['ada']);
  const locked = createPrivateKey(key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-128-cbc',
    passphrase: 'open',
  });
  for (const [name, text] of Object.entries({ ca: authority.cert, cert, locked, both: `${cert}\n${key}` }))
    writeFileSync(join(home, name), text);
  const tls = {
    ...(await authority.issue()),
    ca: authority.cert,
    requestCert: true,
    rejectUnauthorized: false,
  };
  const server = createSecureServer({ ...tls, allowHTTP1: true }, ({ socket, httpVersion }, response) =>
    response.end(`${httpVersion} ${socket.authorized}`),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const fetch = (flags) => cli('fetch', `https://127.0.0.1:${server.address().port}/`, ...flags.split(' '));

  expect((await fetch('-v')).code).toBe(1);
  expect((await fetch('-k --http2')).stdout).toBe('2.0 false');
  expect((await fetch('--cacert ca --cert both --http1.1')).stdout).toBe('1.1 true');
  expect((await fetch('--cacert ca --cert cert --key locked --pass open')).stdout).toBe('1.1 true');
  expect((await fetch('--cacert ca --cert cert --key locked')).stderr).toContain('passphrase');
});

test.each([
  ['-u secret', 'USER:PASSWORD'],
  ['--basic', '--user'],
  ['--pass secret', '--cert'],
  ['--timeout 0', 'seconds'],
  ['--retries 1.5', 'whole number'],
  ['--no-follow --follow-all', 'not both'],
])('%s is wrong usage', async (flags, hint) => {
  const { cli, origin } = await setUp();
  const { code, stderr } = await cli('fetch', origin.url(), ...flags.split(' '));
  expect([code, stderr]).toEqual([2, expect.stringContaining(hint)]);
  expect(stderr).not.toContain('secret');
});
