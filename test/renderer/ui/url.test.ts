import { expect, test } from 'vitest';
import { completeUrl, splitUrl, visibleUrl } from '../../../renderer/ui/url.ts';

test('direction and control characters are spelled out', () => {
  expect(visibleUrl('https://a.example/\u202egnp.exe\n')).toBe('https://a.example/%E2%80%AEgnp.exe%0A');
});

test('a URL splits into scheme, host and the rest', () => {
  expect(splitUrl('http://a.example:81/b?c')).toEqual({
    scheme: 'http://',
    host: 'a.example:81',
    path: '/b?c',
  });
  expect(splitUrl('no url')).toEqual({ scheme: '', host: '', path: 'no url' });
});

test.each([
  [' example.org/a ', 'https://example.org/a'],
  ['localhost:3000/a', 'http://localhost:3000/a'],
  ['localhost.example', 'https://localhost.example'],
  ['example.org/?next=http://b.example', 'https://example.org/?next=http://b.example'],
  ['ftp://example.org', 'ftp://example.org'],
  ['/path', '/path'],
])('%s is sent as %s', (typed, url) => {
  expect(completeUrl(typed)).toBe(url);
});
