import { createHash, createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { parseChallenges } from '../../../../main/client/auth/challenges.ts';
import { DigestLogin } from '../../../../main/client/auth/digest.ts';
import { chooseLogin } from '../../../../main/client/auth/schemes.ts';
import {
  UnimplementedDigestAuthOption,
  UnimplementedHmacDigestAuthOption,
} from '../../../../shared/http-errors.ts';

const JOE = { name: 'joe', password: 'pässword' };
const GET = { method: 'GET', target: '/dir/index.html' };

const fieldsOf = (line: string) => Object.fromEntries(parseChallenges(line)[0].parameters);
const choose = (line: string, credentials = JOE) => chooseLogin(parseChallenges(line), credentials);
const digest = (line: string, credentials, cnonce: string, request = GET) =>
  new DigestLogin(credentials, parseChallenges(line)[0].parameters, cnonce).authorize(request).authorization;

describe('the examples of RFC 7616', () => {
  test.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('§3.9.1 with %s', (algorithm, response) => {
    const nonce = 'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"';
    const opaque = 'opaque="FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS"';
    const cnonce = 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ';
    const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, ${nonce}, ${opaque}`;
    expect(digest(challenge, { name: 'Mufasa', password: 'Circle of Life' }, cnonce)).toBe(
      `Digest username="Mufasa", realm="http-auth@example.org", uri="/dir/index.html", algorithm=${algorithm}, ${nonce}, nc=00000001, cnonce="${cnonce}", qop=auth, response="${response}", ${opaque}`,
    );
  });

  // The RFC prints hashes of SHA-512 cut short. These are the SHA-512/256 ones of erratum 4897.
  test.each([
    [
      true,
      { username: '793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b', userhash: 'true' },
    ],
    [false, { 'username*': "UTF-8''J%C3%A4s%C3%B8n%20Doe" }],
  ])('§3.9.2 with userhash=%s', (userhash, user) => {
    const authorization = digest(
      `Digest realm="api@example.org", qop="auth", algorithm=SHA-512-256, nonce="5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK", charset=UTF-8, userhash=${userhash}`,
      { name: 'Jäsøn Doe', password: 'Secret, or not?' },
      'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v',
      { method: 'GET', target: '/doe.json' },
    );
    expect(fieldsOf(authorization)).toMatchObject({
      ...user,
      response: '3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5',
    });
  });
});

test('Basic matches the UTF-8 example of RFC 7617', () => {
  const login = choose('Basic realm="foo"', { name: 'test', password: '123£' });
  expect(login.authorize(GET).authorization).toBe('Basic dGVzdDoxMjPCow==');
});

test('WSSE hashes a new nonce, the time and the password', () => {
  const login = choose('WSSE realm="r", profile="UsernameToken"');
  const [first, second] = [1, 2].map(() => fieldsOf(login.authorize(GET).extraHeaders[0][1]));
  expect(first.username).toBe('joe');
  expect(first.created).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  expect(first.passworddigest).toBe(
    createHash('sha1').update(`${first.nonce}${first.created}pässword`).digest('base64'),
  );
  expect(second.nonce).not.toBe(first.nonce);
});

test.each([
  ['', 'sha1', 'sha1'],
  ['algorithm="HMAC-MD5"', 'md5', 'sha1'],
  ['pw-algorithm="MD5"', 'sha1', 'md5'],
])('HMACDigest %s signs the end-to-end headers', (options, requestHash, passwordHash) => {
  const headers = [
    ['Accept', 'a/b'],
    ['Connection', 'close'],
    ['X-One', '1'],
  ] as const;
  const login = choose(`HMACDigest realm="r", snonce="s", salt="NaCl", ${options}`);
  const sent = fieldsOf(login.authorize({ ...GET, headers }).authorization);
  const hash = (text: string) => createHash(passwordHash).update(text).digest('hex');
  const hmac = createHmac(requestHash, hash(`joe:${hash('pässwordNaCl')}:r`));
  expect(sent).toMatchObject({
    username: 'joe',
    headers: 'accept x-one',
    response: hmac.update(`GET:/dir/index.html:${sent.cnonce}:s:a/b1`).digest('hex'),
  });
});

test.each([
  ['Basic, WSSE', /^WSSE/],
  ['Basic, Digest nonce=n, WSSE', /^Digest/],
  ['Digest nonce=n, HMACDigest snonce=s', /^HMACDigest/],
  ['Digest nonce=n, Digest nonce=n, algorithm=SHA-512-256, Digest nonce=n, algorithm=SHA-256', /SHA-512-256/],
  ['Digest nonce=n, algorithm=SHA-3, HMACDigest realm=r, Basic', /^Basic/],
])('the strongest usable of %s wins', (line, expected) => {
  expect(choose(line).authorize(GET).authorization).toMatch(expected);
});

test.each([
  ['Digest nonce=n, algorithm=SHA-3', UnimplementedDigestAuthOption],
  ['Digest nonce=n, qop="auth-conf"', UnimplementedDigestAuthOption],
  ['HMACDigest realm=r', UnimplementedHmacDigestAuthOption],
  ['HMACDigest snonce=s, algorithm=HMAC-SHA-3', UnimplementedHmacDigestAuthOption],
  ['HMACDigest snonce=s, pw-algorithm=SHA-3', UnimplementedHmacDigestAuthOption],
])('%s is not implemented', (line, error) => {
  expect(() => choose(line)).toThrow(error);
});
