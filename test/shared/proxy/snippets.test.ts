import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { parseProxy, toProxyInfo } from '../../../shared/proxy/parse.ts';
import { SNIPPETS } from '../../../shared/proxy/snippets.ts';

const proxy = toProxyInfo({ host: '::1', port: 3128, user: 'ada', password: "it's $HOME" });
const url = 'http://ada:it%27s%20%24HOME@[::1]:3128';
const bypass = "*.a.example, $(x)'";
const list = "*.a.example,$(x)'";

const render = (id: string) => SNIPPETS.find((each) => each.id === id)?.render(proxy, bypass, true) ?? '';

test.skipIf(process.platform === 'win32').each([
  ['env', [url, list]],
  ['curl', ['--proxy', url, '--noproxy', list]],
  ['npm', ['proxy', url, 'https-proxy', url, 'noproxy', list]],
  ['pip', ['global.proxy', url, list]],
  ['git', ['http.proxy', url, list]],
])('%s survives a real shell', (id, words) => {
  const script = [
    `show() { printf '%s\\n' "$@"; }`,
    'curl() { show "$@"; }',
    ...['npm', 'pip', 'git'].map((tool) => `${tool}() { shift 2; show "$@"; }`),
    render(id),
    'show "$https_proxy" "$no_proxy"',
  ].join('\n');
  const output = execFileSync('/bin/sh', ['-c', script], { encoding: 'utf8', env: {} });
  expect(output.split('\n').filter(Boolean)).toEqual(words);
});

test('PowerShell doubles a quote', () => {
  expect(render('powershell')).toContain("$env:NO_PROXY = '*.a.example,$(x)'''");
});

test.each(['env', 'powershell'])('%s can be pasted back', (id) => {
  expect(parseProxy(render(id))).toEqual(proxy);
});

test.each(SNIPPETS)('$id masks the password, and leaves out an empty list', ({ render }) => {
  expect(render(proxy, ' ', false)).toContain('ada:••••••@');
  expect(render(proxy, ' ', false)).not.toMatch(/no_?proxy/i);
});
