import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packageIn } from '../../../../main/sources/formats/cachecontrol/package.ts';

const tarBlock = (name) => `${name.padEnd(257, '\0')}ustar`.padEnd(512, '\0');
const zipEntry = (name) => `PK\x01\x02${'\0'.repeat(42)}${name}`;

test.each([
  [
    'an sdist',
    gzipSync(tarBlock('pax_global_header') + tarBlock('Tea_Pot-1.2rc1/setup.py')),
    '',
    { name: 'tea-pot', version: '1.2rc1' },
  ],
  [
    'a wheel that holds another’s metadata',
    `PK\x03\x04${zipEntry('pot/_vendor/cup-9.dist-info/RECORD')}${zipEntry('pot-2.0.dist-info/RECORD')}`,
    '',
    { name: 'pot', version: '2.0' },
  ],
  [
    'a wheel’s metadata',
    'Metadata-Version: 2.1\r\nName: zope.event\r\nVersion: 5.0\r\n',
    '',
    { name: 'zope-event', version: '5.0' },
  ],
  [
    'an index page in JSON',
    gzipSync('{"files":[{"filename":"tea-pot-1.0.tar.gz"}]}'),
    'application/vnd.pypi.simple.v1+json',
    { name: 'tea-pot' },
  ],
  ['an index page in HTML', '<title>Links for saucer</title>', 'text/html', { name: 'saucer' }],
  ['any other page', '<title>Saucers</title>', 'text/html', undefined],
  ['a broken gzip', Buffer.from([0x1f, 0x8b, 0, 0]), '', undefined],
])('pip’s copy of %s is named from its content', (_, content, type, expected) => {
  const body = Buffer.from(content, 'latin1');
  expect(
    packageIn((at, length) => body.subarray(at, at + length), body.length, [['Content-Type', type]]),
  ).toEqual(expected);
});
