import { expect, test } from 'vitest';
import { HttpMock } from '../../../main/testing/doubles.ts';
import { getSession } from '../../../main/www/session.ts';
import { getSessionSoup, getSoup } from '../../../main/www/soup.ts';

const URL = 'https://a.example/parts/';
const bytes = (text) => Buffer.from(text, 'latin1');

test.each([
  ['Shift_JIS by header', '; charset=Shift_JIS', bytes('<p>\x93\xfa\x96\x7b'), '日本'],
  ['Shift_JIS by meta', '', bytes('<meta charset="shift_jis"><p>\x93\xfa\x96\x7b'), '日本'],
  [
    'http-equiv',
    '',
    bytes('<meta http-equiv=Content-Type content="text/html; charset=koi8-r"><p>\xc4\xc1'),
    'да',
  ],
  ['header over meta', '; charset=utf-8', Buffer.from('<meta charset="shift_jis"><p>é'), 'é'],
  ['UTF-8 mark over header', '; charset=iso-8859-1', Buffer.from('\ufeff<p>é'), 'é'],
  ['UTF-16 mark', '', Buffer.from('\ufeff<p>é', 'utf16le'), 'é'],
  ['Latin-1 as windows-1252', '; charset=iso-8859-1', bytes('<p>\x80'), '€'],
  ['undeclared UTF-8', '', Buffer.from('<p>µ'), 'µ'],
])('decodes %s', async (_, parameter, body, text) => {
  const http = new HttpMock({ headers: { 'Content-Type': `text/html${parameter}` }, body });
  expect((await getSoup(URL, { http }))('body').text()).toBe(text);
});

test('the session form resolves links, throws for an error status, and leaves the session open', async () => {
  const http = new HttpMock([
    ['/parts/', '<a href="1">one</a>'],
    ['*', { status: 500 }],
  ]);
  const session = getSession({ http });
  await expect(getSessionSoup(`${URL}x`, session)).rejects.toMatchObject({ status: 500 });
  expect((await getSessionSoup(URL, session))('a').prop('href')).toBe(`${URL}1`);
});
