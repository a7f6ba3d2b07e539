import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatProxy, parseProxy, toProxyInfo } from '../../../shared/proxy/parse.ts';

test.each([
  ['p.example:3128', 'http://p.example:3128'],
  ['\ufeff "HTTP://P.example:3128/" \r\n', 'http://p.example:3128'],
  ['“p.example:8080”', 'http://p.example:8080'],
  ['http://p.example', 'http://p.example:80'],
  ['https://p.example', 'https://p.example:443'],
  ['socks://p.example', 'socks5://p.example:1080'],
  ['socks4a://ada@p.example:9', 'socks4a://ada@p.example:9'],
  ['socks5h://[0:0::1]:9050', 'socks5h://[::1]:9050'],
  ['ada:p@ss#/?:@p.example:1', 'http://ada:p%40ss%23%2F%3F%3A@p.example:1'],
  ['http://ada:100%@p.example:1', 'http://ada:100%25@p.example:1'],
  ['ada:12:a:b@p.example:1', 'http://ada:12%3Aa%3Ab@p.example:1'],
  ['10.0.0.1:8080:ada:p@ss:%41', 'http://ada:p%40ss%3A%2541@10.0.0.1:8080'],
  ['socks5://[::1]:1:ada:pw', 'socks5://ada:pw@[::1]:1'],
  ["export https_proxy='http://ada:it'\\''s@p:1' # work", 'http://ada:it%27s@p:1'],
  ['export https_proxy=http://p:1 all_proxy=socks5://p:2', 'http://p:1'],
  ['# work\nexport no_proxy=a\nHTTP_PROXY="p:1";', 'http://p:1'],
  ['set HTTPS_PROXY=http://CORP\\ada:pw@p:1', 'http://CORP%5Cada:pw@p:1'],
  ['set "http_proxy=p:1"', 'http://p:1'],
  ['$Env:HTTPS_PROXY = "http://p:1";', 'http://p:1'],
  ['PROXY p:1; DIRECT', 'http://p:1'],
  ['SOCKS p:1', 'socks4://p:1'],
  ['SOCKS5 p:1;PROXY q:2', 'socks5h://p:1'],
])('reads %j', (text, url) => {
  expect(formatProxy(parseProxy(text), { reveal: true })).toBe(url);
});

test.each([
  ['', /no host/],
  ['ftp://ada:hunter2@p:1', /type must be/],
  ['ada:hunter2', /port must be/],
  ['ada:hunter2@p:65536', /port must be/],
  ['ada:hunter2@p q:1', /neither a name/],
  [':hunter2@p:1', /no user/],
  ['ada:hunter2%0d%0a@p:1', /control character/],
  ['ada:hunter2:p:1', /no known form/],
  ['ada:••••••@p:1', /masked/],
  ['::1:3128', /brackets/],
  ['http://p/proxy.pac', /PAC script/],
  ['http://p:1/hunter2', /no path/],
  ['DIRECT', /no proxy/],
  ['p'.repeat(9000), /at most 8192/],
])('refuses mistake %# without repeating the password', (text, message) => {
  expect(() => parseProxy(text)).toThrow(message);
  expect(() => parseProxy(text)).not.toThrow(/hunter2/);
});

test('checks fields, and fills in defaults', () => {
  expect(toProxyInfo({ type: 'socks5h', host: '[::1]' })).toEqual({
    type: 'socks5',
    host: '::1',
    port: 1080,
    remoteDns: true,
  });
  expect(toProxyInfo(new URL('http://p:80'))).toEqual({ type: 'http', host: 'p', port: 80 });
  expect(() => toProxyInfo({ host: 'p', port: 1.5 })).toThrow(/port/);
  expect(() => toProxyInfo(JSON.parse('{"host":"p","username":"ada"}'))).toThrow(/no field "username"/);
});

test('masks the password by default', () => {
  expect(formatProxy(parseProxy('ada:pw@p:1'))).toBe('http://ada:••••••@p:1');
});

test('reads back whatever it writes', async () => {
  const proxies = fc.record({
    type: fc.constantFrom('http', 'https', 'socks4', 'socks4a', 'socks5', 'socks5h'),
    host: fc.constantFrom('p.example', '10.0.0.1', '::1'),
    port: fc.integer({ min: 1, max: 65_535 }),
    user: fc.string({ minLength: 1 }),
    password: fc.string({ unit: 'grapheme' }),
  });
  await fc.assert(
    fc.property(proxies, (fields) => {
      const proxy = toProxyInfo(fields);
      expect(parseProxy(formatProxy(proxy, { reveal: true }))).toEqual(proxy);
    }),
    { seed: 1 },
  );
});
