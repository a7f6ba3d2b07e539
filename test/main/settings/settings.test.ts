import { lstatSync, readdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Settings } from '../../../main/settings/settings.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

function setUp(content, options = {}) {
  const home = scratchFolder();
  const settings = new Settings(home, { env: {}, ...options });
  if (content !== undefined) writeFileSync(settings.path, content);
  return { home, settings, saved: () => JSON.parse(readFileSync(settings.path, 'utf8')) };
}

test('the environment beats the file, which beats the default', () => {
  const env = { CACHESCOPE_TIMEOUT: '7', CACHESCOPE_MAX_DECODED_BYTES: ' ' };
  const { settings } = setUp('{"TIMEOUT": 5, "MAX_DECODED_BYTES": "1 MB", "PROXY_PROFILE": null}', { env });
  expect(settings.state('TIMEOUT')).toMatchObject({ value: 7, origin: 'environment' });
  expect(settings.state('MAX_DECODED_BYTES')).toMatchObject({ value: 1e6, origin: 'file' });
  expect(settings.state('PROXY_PROFILE')).toMatchObject({ value: '', origin: 'default' });
});

test('reading creates nothing', () => {
  const { settings, home } = setUp();
  expect(settings.get('TIMEOUT')).toBe(30);
  expect(readdirSync(home)).toEqual([]);
});

const TEXT = '{\r\n "proxy-profile": " Büro ",\r\n "proxyFallbackDirect": "True"\r\n}\r\n';

test.each([
  ['a BOM', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
])('a file with %s reads like a clean one', (_, bytes) => {
  const { settings } = setUp(bytes);
  expect([settings.get('PROXY_PROFILE'), settings.get('PROXY_FALLBACK_DIRECT')]).toEqual(['Büro', true]);
});

test.each([
  ['line 2', '{\n"TIMEOUT": 5,}'],
  ['a comment', '// Mine\n{}'],
  ['not one object', '[]'],
  ['"TIMEOUT" a second time', '{"TIMEOUT": 5, "TIMEOUT": 6}'],
  ['encoding', Buffer.from(TEXT, 'latin1')],
  ['larger than 1 MB', ' '.repeat(1_000_001)],
  ['more than 32 deep', `{"a": ${'['.repeat(40)}${']'.repeat(40)}}`],
])('a broken file is reported (%s), and never overwritten', (cause, content) => {
  const { settings } = setUp(content);
  expect(settings.report().problem).toContain(cause);
  expect(() => settings.get('PROXY_PROFILE')).toThrow(settings.path);
  expect(() => settings.set('TIMEOUT', 9)).toThrow(cause);
  expect(settings.getOrDefault('TIMEOUT')).toBe(30);
  expect(readFileSync(settings.path).equals(Buffer.from(content))).toBe(true);
});

test('a mistake names the setting and where it came from, and spoils no other', () => {
  const env = { CACHESCOPE_PROXY_FALLBACK_DIRECT: 'perhaps' };
  const { settings } = setUp('{"TIMEOUT": "soon", "proxy_profile": "a", "PROXY_PROFILE": "b"}', { env });
  expect(() => settings.get('TIMEOUT')).toThrow(`TIMEOUT in ${settings.path} must be seconds`);
  expect(() => settings.get('PROXY_FALLBACK_DIRECT')).toThrow('(from CACHESCOPE_PROXY_FALLBACK_DIRECT)');
  expect(() => settings.get('PROXY_PROFILE')).toThrow('given twice');
  expect(settings.get('MAX_DECODED_BYTES')).toBe(256e6);
});

test('a misspelt name is reported, kept by writes, and can be removed', () => {
  const { settings, saved } = setUp('{"TIMOUT": 5, "_note": "mine", "timeout": 1}');
  expect(settings.report().warnings).toEqual([expect.stringMatching(/"TIMOUT".*Did you mean TIMEOUT\?/)]);
  settings.set('timeout', '2 min');
  expect(saved()).toEqual({ TIMOUT: 5, _note: 'mine', TIMEOUT: 120 });
  settings.unset('TIMOUT');
  settings.unset('TIMEOUT');
  expect(saved()).toEqual({ _note: 'mine' });
});

test('another process’s change is seen after a quarter of a second, and is never lost', () => {
  let nowMs = 0;
  const { settings, home, saved } = setUp('', { now: () => nowMs });
  const other = new Settings(home, { env: {} });
  expect(settings.get('TIMEOUT')).toBe(30);
  other.set('TIMEOUT', 5);
  expect(settings.get('TIMEOUT')).toBe(30);
  nowMs += 250;
  expect(settings.get('TIMEOUT')).toBe(5);

  other.set('TIMEOUT', 6);
  settings.set('PROXY_FALLBACK_DIRECT', true);
  expect(saved()).toEqual({ TIMEOUT: 6, PROXY_FALLBACK_DIRECT: true });
});

test('a write keeps a link, and gets past the lock of a dead process', () => {
  const { settings, saved } = setUp();
  const target = scratchFile('dotfile.json');
  writeFileSync(target, '{}');
  symlinkSync(target, settings.path);
  writeFileSync(`${settings.path}.lock`, '');
  utimesSync(`${settings.path}.lock`, 0, 0);
  settings.set('TIMEOUT', 5);
  expect([lstatSync(settings.path).isSymbolicLink(), saved()]).toEqual([true, { TIMEOUT: 5 }]);
});

test('a path in the file starts at the file, or at ~', () => {
  const { settings, home } = setUp('{"EXTRA_CA_CERTS": "ca.pem"}');
  expect(settings.get('EXTRA_CA_CERTS')).toBe(join(home, 'ca.pem'));
  settings.set('EXTRA_CA_CERTS', '~/ca.pem');
  expect(settings.get('EXTRA_CA_CERTS')).toBe(join(homedir(), 'ca.pem'));
});
