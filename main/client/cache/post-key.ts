import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import type { HeaderList } from '../../../shared/headers.ts';
import { getHeader, mediaType } from '../../../shared/headers.ts';

/** A kept POST's body is stored with its reply, so it is held in memory. */
export const MAX_POST_BYTES = 16_000_000;

const UNPACKERS: Record<string, (body: Buffer, options: { maxOutputLength: number }) => Buffer> = {
  gzip: zlib.unzipSync,
  deflate: zlib.unzipSync,
  br: zlib.brotliDecompressSync,
};

/** Stands for a POST's action and bytes. SOAP 1.1 names the action in a header of its own, and 1.2 in Content-Type. */
export function digestOfPost(
  headers: HeaderList,
  body: Buffer,
  type = getHeader(headers, 'content-type'),
): string {
  return createHash('sha256')
    .update(JSON.stringify([getHeader(headers, 'soapaction'), type]))
    .update(body)
    .digest('hex');
}

/** The same for equal content, however it was compressed, escaped or divided for sending. */
export function digestOfContent(headers: HeaderList, sent: Buffer): string {
  const body = unpacked(sent, getHeader(headers, 'content-encoding')?.toLowerCase() ?? '');
  const type = getHeader(headers, 'content-type');
  const media = mediaType(type);
  const [, quoted, bare] = /;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(type ?? '') ?? [];
  const boundary = media.startsWith('multipart/') ? (quoted ?? bare) : undefined;
  const rewritten = (rewrite: (text: string) => string): string =>
    digestOfPost(headers, Buffer.from(rewrite(body.toString('latin1')), 'latin1'), media);
  if (boundary !== undefined)
    return rewritten((text) => JSON.stringify(text.trimEnd().split(`--${boundary}`)));
  if (media === 'application/x-www-form-urlencoded') return rewritten(normalForm);
  // JSON has only one charset, so naming it says nothing.
  return digestOfPost(headers, body, media === 'application/json' ? media : type);
}

function unpacked(body: Buffer, coding: string): Buffer {
  try {
    return Object.hasOwn(UNPACKERS, coding)
      ? (UNPACKERS[coding]?.(body, { maxOutputLength: MAX_POST_BYTES }) ?? body)
      : body;
  } catch {
    return body;
  }
}

/** Escapes byte by byte, since reading the form as UTF-8 would make different Latin-1 texts equal. */
function normalForm(form: string): string {
  return form.replace(/%([\da-f]{2})|[^\w&=.*-]/gi, (written, hex: string | undefined) => {
    const character = hex ? String.fromCharCode(Number.parseInt(hex, 16)) : written === '+' ? ' ' : written;
    if (/[\w.*-]/.test(character)) return character;
    return character === ' '
      ? '+'
      : `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  });
}
