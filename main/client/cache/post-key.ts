import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import type { Header, HeaderList } from '../../../shared/headers.ts';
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

const MAX_FIELDED_BYTES = 64 * 1024;
const MAX_FIELDS = 100;

/** The path and a short digest of each field of a small form or JSON body, by which a changed one is named later. */
export function fieldDigests(body: Buffer): HeaderList | undefined {
  const text = body.length <= MAX_FIELDED_BYTES ? body.toString() : '';
  const fields = /^\s*[[{]/.test(text)
    ? jsonFields(text)
    : /^[\w%.[\]-]+=\S*$/.test(text)
      ? [...new URLSearchParams(text)]
      : undefined;
  return fields
    ?.slice(0, MAX_FIELDS)
    .map(([name, value]) => [name, createHash('sha256').update(value).digest('hex').slice(0, 4)]);
}

function jsonFields(text: string): Header[] | undefined {
  const leaves = (value: unknown, path: string[]): Header[] =>
    typeof value === 'object' && value !== null && path.length < 4
      ? Object.entries(value).flatMap(([name, member]) => leaves(member, [...path, name]))
      : [[path.join('.'), JSON.stringify(value)]];
  try {
    return leaves(JSON.parse(text), []);
  } catch {
    return undefined;
  }
}
