import { expect, test } from 'vitest';
import { CredentialStore } from '../../../../main/client/auth/credential-store.ts';

test.each([
  ['A.Example', 'https://a.example:8443/', true],
  ['a.example', 'http://sub.a.example/', false],
  ['a.example:443', 'https://a.example/', true],
  ['a.example:80', 'https://a.example/', false],
  ['bücher.example', 'http://xn--bcher-kva.example/', true],
  ['[::1]:8080', 'http://[::1]:8080/', true],
  ['https://a.example/', 'https://a.example/x', true],
  ['https://a.example/', 'http://a.example/x', false],
])('the domain %s and %s: %s', (domain, url, isMatch) => {
  const credentialStore = new CredentialStore();
  credentialStore.add('joe', 'secret', domain);
  expect(credentialStore.credentialsFor(new URL(url), false)).toHaveLength(isMatch ? 1 : 0);
});

test.each([
  ['joe\r\nX-Evil: 1', 'secret', undefined, /control character/],
  ['joe', undefined, undefined, /strings/],
  ['joe', 'secret', 'not a host', /domain/],
])('refuses %j, %j, %j', (name, password, domain, message) => {
  expect(() => new CredentialStore().add(name, password, domain)).toThrow(message);
});

test('credentials for the domain come first, and a repeat is kept once', () => {
  const credentialStore = new CredentialStore();
  credentialStore.add('anywhere', 'secret');
  credentialStore.add('anywhere', 'secret');
  credentialStore.add('here', 'secret', 'a.example');
  const found = credentialStore.credentialsFor(new URL('http://a.example/'), false);
  expect(found.map(({ name }) => name)).toEqual(['here', 'anywhere']);
});
