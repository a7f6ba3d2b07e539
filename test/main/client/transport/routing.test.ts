import { expect, test } from 'vitest';
import { routerFor } from '../../../../main/client/transport/proxy/routing.ts';

const plain = new URL('http://a.example/');
const secure = new URL('https://a.example/');
const fromEnv = (env: Record<string, string>) => routerFor(undefined, undefined, env);

test.each([
  ['::1', 'http://[::1]:81/', true],
  ['[::1]', 'http://[::1]:81/', true],
  ['[0::1]:81', 'http://[::1]:81/', true],
  ['[::1]:82', 'http://[::1]:81/', false],
  ['*', 'http://[::1]:81/', true],
  ...['a.example', '.a.example', '*.A.example'].flatMap((list): [string, string, boolean][] => [
    [list, 'http://x.a.example/', true],
    [list, 'http://a.example./', true],
    [list, 'http://nota.example/', false],
  ]),
  ['b.example, a.example:443', 'https://a.example/', true],
  ['a.example:443', 'http://a.example/', false],
  ['bücher.example', 'http://bücher.example/', true],
  ['10.0.0.0/8', 'http://10.9.8.7/', true],
  ['10.0.0.0/8', 'http://11.0.0.1/', false],
  ['10.0.0.0/33,10.0.0.0/,.', 'http://10.0.0.0/', false],
  ['fd00::/8', 'http://[fd12::1]/', true],
  ['192.168.*', 'http://192.168.1.1/', true],
  ['0.1', 'http://10.0.0.1/', false],
  ['localhost', 'http://127.0.0.1/', false],
])('no_proxy=%s covers %s: %s', (no_proxy, url, isDirect) => {
  expect(fromEnv({ all_proxy: 'p:1', no_proxy })(new URL(url)).proxy === null).toBe(isDirect);
});

test.each([
  [{ http_proxy: 'lower:1', HTTP_PROXY: 'upper:1' }, plain, 'lower', 'sets http_proxy'],
  [{ https_proxy: '', HTTPS_PROXY: 'upper:1', all_proxy: 'all:1' }, secure, 'upper', 'sets HTTPS_PROXY'],
  [{ http_proxy: 'p:1', ALL_PROXY: 'all:1' }, secure, 'all', 'sets ALL_PROXY'],
  [{ http_proxy: 'p:1' }, secure, undefined, 'neither https_proxy'],
  [{ HTTP_PROXY: 'p:1', REQUEST_METHOD: 'GET' }, plain, undefined, 'neither http_proxy'],
  [{ http_proxy: 'p:1', REQUEST_METHOD: 'GET' }, plain, 'p', 'sets http_proxy'],
  [{ http_proxy: 'p:1', NETWORK_PROXY_IP: 'first' }, plain, 'first', 'sets NETWORK_PROXY_IP'],
  [{ NETWORK_PROXY_IP: 'p', NO_PROXY: 'b,.example' }, plain, undefined, 'NO_PROXY lists .example'],
])('%j routes %s', (env, url, host, rule) => {
  expect(fromEnv(env)(url).proxy?.host).toBe(host);
  expect(fromEnv(env)(url).rule).toContain(rule);
});

test('reads the NETWORK_PROXY variables', () => {
  const router = fromEnv({
    NETWORK_PROXY_TYPE: 'SOCKS5',
    NETWORK_PROXY_IP: '10.0.0.1',
    NETWORK_PROXY_USER: 'ada',
    NETWORK_PROXY_PASS: '%41',
  });
  expect(router(secure).proxy).toMatchObject({ type: 'socks5', port: 3128, user: 'ada', password: '%41' });
  expect(() => fromEnv({ NETWORK_PROXY_TYPE: 'http' })(plain)).toThrow(/NETWORK_PROXY_IP.*no host/);
});

test('a malformed variable fails only the requests that would use it', () => {
  const router = fromEnv({ HTTPS_PROXY: 'ada:hunter2', all_proxy: 'p:1', no_proxy: 'b.example' });
  expect(() => router(secure)).toThrow(/HTTPS_PROXY.*port/);
  expect(router(plain).proxy?.host).toBe('p');
  expect(router(new URL('https://b.example/')).proxy).toBeNull();
});

test('a proxy that is given ignores the environment', () => {
  const env = { all_proxy: 'env:1', no_proxy: '*' };
  expect(routerFor('p:1', undefined, env)(plain).proxy?.host).toBe('p');
  expect(routerFor('p:1', 'a.example', env)(plain).proxy).toBeNull();
  expect(routerFor(false, undefined, { all_proxy: 'env:1' })(plain).proxy).toBeNull();
  const router = routerFor((url) => url.protocol === 'https:' && { host: 'p' }, undefined, env);
  expect([router(plain).proxy, router(secure).proxy?.host]).toEqual([null, 'p']);
});
