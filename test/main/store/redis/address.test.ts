import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { absoluteLocation, parseRedisUrl } from '../../../../main/store/redis/address.ts';

test.each([
  ['redis://a.example', { port: 6379, db: 0, prefix: 'cachescope', isTls: false, password: undefined }],
  [
    'rediss://me:p%40ss@[::1]:7/2',
    { host: '::1', db: 2, password: 'p@ss', location: 'rediss://me@[::1]:7/2' },
  ],
  [
    'redis://a.example?password=p&user=me&db=3',
    { username: 'me', password: 'p', location: 'redis://a.example?user=me&db=3' },
  ],
])('%s is read', (url, expected) => {
  expect(parseRedisUrl(url)).toMatchObject(expected);
});

test.each([
  ['redis://', 'cannot be read'],
  ['redis://a.example?pasword=p', 'a parameter other than'],
  ['redis://a.example/one', 'not a number'],
  ['redis://a.example?prefix={a}', 'has a brace'],
  ['redis://a.example?ca=ca.pem', 'needs rediss://'],
  ['redis://:100%@a.example', 'a bare %'],
])('%s is refused', (url, why) => {
  expect(() => parseRedisUrl(url)).toThrow(why);
});

test('a path is made absolute, and a URL stays as it is', () => {
  expect(['a.db', 'REDIS://a.example'].map(absoluteLocation)).toEqual([resolve('a.db'), 'REDIS://a.example']);
});
