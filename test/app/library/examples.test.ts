import { expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../../support/certificates.ts';
import { EXAMPLES } from '../../support/doc-examples.ts';
import { startOrigin } from '../../support/origin.ts';
import { runProgram } from './run-program.ts';

const REPLY = {
  headers: { 'Cache-Control': 'max-age=600', 'Content-Type': 'application/json', ETag: '"1"' },
  body: '{"name":"Ada"}',
};

const authority = await createAuthority();
const { key, cert } = await authority.issue();
const FILES = { 'ca.pem': authority.cert, 'client.key': key, 'client.pem': cert };

function otherHosts(source: string) {
  const addresses = source.match(/\b[a-z][a-z\d+]*:\/\/[^\s/?#'"`]*/gi) ?? [];
  return addresses.filter((address) => address !== 'https://example.org');
}

test('examples are found, and so is any other host than example.org', () => {
  expect(EXAMPLES.some(({ place }) => place.startsWith('README.md'))).toBe(true);
  const others = ['http://example.org', 'https://example.org.example', 'https://example.org@a.example'];
  expect(otherHosts(`get('https://example.org/a', '${others.join("', '")}')`)).toEqual(others);
});

test.each(EXAMPLES)('the example at $place runs', async ({ source }) => {
  expect(otherHosts(source), 'An example may name only https://example.org').toEqual([]);
  const origin = await startOrigin({ '*': REPLY });
  onTestFinished(() => origin.close());
  const { code, stderr } = await runProgram(source.replaceAll('https://example.org', origin.url('')), FILES);
  expect(code, stderr).toBe(0);
});
