import { describe, expect, it } from 'vitest';
import { chooseCharset, decodeText } from '../../../main/content/charset.ts';

const latin1 = (text) => Buffer.from(text, 'latin1');

describe('C15: the order of trust', () => {
  it.each([
    ['Content-Type header', latin1('<a>CAFÉ</a>'), 'text/xml; charset=ISO-8859-1'],
    ['XML declaration', latin1('<?xml version="1.0" encoding="ISO-8859-1"?><a>CAFÉ</a>'), 'text/xml'],
    ['byte order mark', Buffer.from('\ufeff<a>CAFÉ</a>'), 'text/xml; charset=ISO-8859-1'],
    ['byte order mark', Buffer.from('\ufeff<a>CAFÉ</a>', 'utf16le'), undefined],
    ['written in it', Buffer.from('<?xml version="1.0"?><a>CAFÉ</a>', 'utf16le'), 'text/xml'],
    ['<meta> tag', latin1('<!-- <meta charset=koi8-r> --><META CHARSET="latin1"><a>CAFÉ</a>'), 'text/html'],
    ['are valid UTF-8', Buffer.from('<meta charset="utf-16"><a>CAFÉ</a>'), 'text/html'],
    ['“klingon” is unknown', Buffer.from('<a>CAFÉ</a>'), 'text/xml; charset="klingon"'],
    ['not valid UTF-8', latin1('<a>CAFÉ</a>'), 'text/plain'],
  ])('%s', (reason, bytes, contentType) => {
    expect(decodeText(bytes, contentType)).toMatch(/^<(?:.*<)?a>CAFÉ<\/a>$/);
    expect(chooseCharset(bytes, contentType).reason).toContain(reason);
  });
});

it('reads the characters that windows-1252 adds to ISO-8859-1', () => {
  expect(decodeText(Uint8Array.of(0x80, 0x93, 0x94, 0x9f), 'text/plain; charset=iso-8859-1')).toBe('€“”Ÿ');
});

it('reads multi-byte charsets', () => {
  expect(decodeText(Uint8Array.of(0x93, 0xfa, 0x96, 0x7b), 'text/html; charset=Shift_JIS')).toBe('日本');
});
