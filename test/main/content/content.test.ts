import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Content } from '../../../main/content/content.ts';
import { diffBodies, diffHeaders } from '../../../main/content/diff.ts';
import { fileNameFor } from '../../../main/content/file-name.ts';
import { PagedText } from '../../../main/content/paged-text.ts';
import { prettyPrint } from '../../../main/content/pretty.ts';

const SEEDED = { seed: 9111, numRuns: 200 };
const content = (body, type) => new Content(Buffer.from(body), type);

describe('sniffing', () => {
  it.each([
    ['', 'text/html', { kind: 'empty', language: null }],
    ['{"a":1}', 'application/problem+json', { kind: 'text', language: 'json' }],
    ['[1, 2]', 'application/octet-stream', { kind: 'text', language: 'json' }],
    ['<!DOCTYPE html>', undefined, { kind: 'text', language: 'html' }],
    ['<svg/>', 'image/svg+xml', { kind: 'image', language: 'xml' }],
    ['GIF89a\0', 'text/plain', { kind: 'image', mediaType: 'image/gif' }],
    ['a\0b', 'text/plain', { kind: 'binary', language: null }],
  ])('%j labelled %s', (body, type, sniffed) => {
    expect(content(body, type).sniffed).toMatchObject(sniffed);
  });
});

describe('pretty-printing', () => {
  it('keeps big numbers, key order, duplicates and escapes in JSON', async () => {
    expect(await prettyPrint('{"b":12345678901234567890,"1":1.0,"b":"\\u0041\\"{"}', 'json')).toBe(
      '{\n  "b": 12345678901234567890,\n  "1": 1.0,\n  "b": "\\u0041\\"{"\n}',
    );
  });

  it('lays JSON out as JSON.stringify does', async () => {
    const agrees = async (value) => {
      expect(await prettyPrint(JSON.stringify(value, null, '\t'), 'json')).toBe(
        JSON.stringify(value, null, 2),
      );
    };
    await fc.assert(fc.property(fc.jsonValue(), agrees), SEEDED);
  });

  it('has no form for malformed or very deep JSON', async () => {
    expect(await prettyPrint('{"a":', 'json')).toBeUndefined();
    expect(await prettyPrint('['.repeat(500) + ']'.repeat(500), 'json')).toBeUndefined();
  });

  it('indents HTML, and XML without the rules of HTML', async () => {
    expect(await prettyPrint('<ul><li>a <b>b</b></li></ul>', 'html')).toBe(
      '<ul>\n  <li>a <b>b</b></li>\n</ul>',
    );
    expect(await prettyPrint('<item><link>x</link><b>y</b></item>', 'xml')).toBe(
      '<item>\n  <link>x</link>\n  <b>y</b>\n</item>',
    );
  });
});

describe('pages', () => {
  it('add up to the text, split no character, and know their first line', async () => {
    const texts = fc.string({ unit: fc.constantFrom('a', '\n', '😀'), maxLength: 60, size: 'max' });
    const holds = (text) => {
      const paged = new PagedText(text, 7);
      let seen = '';
      for (let index = 0; index < paged.page(0).pageCount; index++) {
        const page = paged.page(index);
        expect(page.firstLine).toBe(seen.split('\n').length);
        expect(page.text.isWellFormed()).toBe(true);
        seen += page.text;
      }
      expect(seen).toBe(text);
    };
    await fc.assert(fc.property(texts, holds), SEEDED);
  });

  it('are searched as plain text in any letter case', () => {
    expect(new PagedText('xx a.b\r\naxb A.B\r\n', 9).search('a.b')).toEqual({
      total: 2,
      matches: [
        { page: 0, from: 3, to: 6 },
        { page: 1, from: 4, to: 7 },
      ],
    });
  });
});

describe('diffs', () => {
  it('show the changed lines of minified JSON', async () => {
    const list = (last) => content(JSON.stringify([...Array(20).keys(), last]), 'application/json');
    const { summary, lines } = await diffBodies(list('old'), list('new'));
    expect(summary).toBe('1 line added, 1 line removed.');
    expect(lines[0]).toEqual({ change: 'skipped', text: '18 unchanged lines' });
    expect(lines).toContainEqual({ change: 'added', text: '  "new"' });
  });

  it('only summarise bytes that are not text', async () => {
    expect(await diffBodies(content('\0a'), content('\0b'))).toMatchObject({ changed: true, lines: [] });
  });

  it('show that a secret changed, but not the secret', async () => {
    const lines = await diffHeaders([['Set-Cookie', 'sid=one']], [['Set-Cookie', 'sid=two']]);
    expect(lines.map(({ change }) => change)).toEqual(['removed', 'added']);
    expect(JSON.stringify(lines)).not.toMatch(/one|two/);
  });
});

it.each([
  ['http://a.example/v1/items/', 'items.json'],
  ['http://a.example/', 'index.json'],
  ['http://a.example/..%2F..%2Fnotes.txt?x=1', 'notes.txt'],
  ['http://a.example/CON', 'CON_.json'],
])('saves %s as %s', (url, name) => {
  expect(fileNameFor(url, content('{}', 'application/json').sniffed)).toBe(name);
});
