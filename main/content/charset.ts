import { isUtf8 } from 'node:buffer';
import { mediaType } from '../../shared/headers.ts';

export interface Charset {
  /** A name from the WHATWG Encoding Standard, which reads ISO-8859-1 as windows-1252. */
  name: string;
  /** Completes "…, because". */
  reason: string;
}

/** How far into a body a declaration is looked for. */
const PRESCAN_BYTES = 4096;

/** What windows-1252 has at 0x80 to 0x9F, where ISO-8859-1 has control characters. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function decodeText(bytes: Uint8Array, contentType: string | undefined): string {
  return decodeAs(bytes, chooseCharset(bytes, contentType).name);
}

/** In order of trust (RFC 7303 §3.2): byte order mark, header, the document's own word, then the bytes. */
export function chooseCharset(bytes: Uint8Array, contentType: string | undefined): Charset {
  const marked = byteOrderMark(bytes);
  if (marked) return { name: marked, reason: 'the body starts with its byte order mark' };

  const label = /;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType ?? '')?.[1];
  const declared = named(label, 'the Content-Type header') ?? declaredInside(bytes, mediaType(contentType));
  if (declared) return declared;

  const unnamed = label === undefined ? 'no charset is named' : `the charset “${label}” is unknown`;
  return isUtf8(bytes)
    ? { name: 'utf-8', reason: `${unnamed} and the bytes are valid UTF-8` }
    : { name: 'windows-1252', reason: `${unnamed} and the bytes are not valid UTF-8` };
}

export function decodeAs(bytes: Uint8Array, charsetName: string): string {
  if (charsetName !== 'windows-1252') return new TextDecoder(charsetName).decode(bytes);
  // Some versions of Node decode windows-1252 as ISO-8859-1, which loses € and curly quotes.
  return latin1(bytes).replace(/[\x80-\x9f]/g, (char) =>
    WINDOWS_1252_EXTRAS.charAt(char.charCodeAt(0) - 0x80),
  );
}

export function byteOrderMark([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

function declaredInside(bytes: Uint8Array, type: string): Charset | undefined {
  const start = latin1(bytes.subarray(0, PRESCAN_BYTES));
  if (start.startsWith('<\0?\0')) return { name: 'utf-16le', reason: 'the XML declaration is written in it' };
  if (start.startsWith('\0<\0?')) return { name: 'utf-16be', reason: 'the XML declaration is written in it' };

  const xmlLabel = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1];
  const metaLabel =
    type === '' || type.includes('html')
      ? /<meta\s[^<>]*?charset\s*=\s*["']?([\w.:-]+)/i.exec(start.replace(/<!--.*?(?:-->|$)/gs, ''))?.[1]
      : undefined;
  const charset = named(xmlLabel, 'the XML declaration') ?? named(metaLabel, 'a <meta> tag');
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return charset?.name.startsWith('utf-16') ? undefined : charset;
}

function named(label: string | undefined, source: string): Charset | undefined {
  if (label === undefined) return undefined;
  try {
    const name = new TextDecoder(label).encoding;
    const what = name === label.toLowerCase() ? 'it' : `${label}, which is read as ${name}`;
    return { name, reason: `${source} names ${what}` };
  } catch {
    return undefined;
  }
}

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('latin1');
}
