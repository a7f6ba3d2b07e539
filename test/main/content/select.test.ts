import { expect, it } from 'vitest';
import { Content } from '../../../main/content/content.ts';
import { selectIn } from '../../../main/content/select.ts';
import { envelope } from '../../support/soap.ts';

const html = (text: string) => new Content(Buffer.from(text, 'latin1'), 'text/html; charset=iso-8859-1');

it('lists matches in the tree and the charset that a browser would use', async () => {
  expect(await selectIn(html('<table><tr><td class=a>CAFÉ\n <b>x</b>'), 'tbody td')).toEqual({
    total: 1,
    elements: [
      {
        name: 'td',
        text: 'CAFÉ x',
        attributes: [['class', 'a']],
        markup: '<td class="a">CAFÉ\n <b>x</b></td>',
      },
    ],
  });
});

it('keeps the letter case and prefixes of XML', async () => {
  const xml = new Content(Buffer.from(envelope('<Link>a</Link><link>b</link>')), 'text/xml');
  expect((await selectIn(xml, 's\\:Body > Link')).elements).toMatchObject([{ text: 'a' }]);
});

it('counts every match, and lists the first, cut short', async () => {
  const { total, elements } = await selectIn(html(`<p>${'x'.repeat(3000)}${'<p>y'.repeat(299)}`), 'p');
  expect([total, elements.length, elements[0].text.length]).toEqual([300, 200, 2001]);
});

it.each(['a[', 'p:nope', '//p', 'a,'])('says that %s is not a selector', async (selector) => {
  await expect(selectIn(html('<p>'), selector)).rejects.toThrow(/not a CSS selector/);
});

it('refuses a body past the limit', async () => {
  await expect(selectIn(html(' '.repeat(10_000_001)), 'p')).rejects.toThrow(/up to 10/);
});
