import type { BodyInfo, BodyLanguage } from '../../shared/contract/bodies.ts';
import { mediaType } from '../../shared/headers.ts';
import { byteOrderMark, decodeText } from './charset.ts';

export type SniffedType = Pick<BodyInfo, 'kind' | 'mediaType' | 'language'>;

const SNIFF_BYTES = 1024;

/** The first bytes of the images that a browser can show, in hexadecimal. */
const IMAGE_SIGNATURES: [RegExp, string][] = [
  [/^89504e470d0a1a0a/, 'image/png'],
  [/^ffd8ff/, 'image/jpeg'],
  [/^474946383[79]61/, 'image/gif'],
  [/^52494646.{8}57454250/, 'image/webp'],
  [/^.{8}66747970617669(?:66|73)/, 'image/avif'],
  [/^424d.{8}00000000/, 'image/bmp'],
  [/^00000100(?!00)..00/, 'image/x-icon'],
];

const LANGUAGE_BY_TYPE: [RegExp, BodyLanguage][] = [
  [/json/, 'json'],
  [/html/, 'html'],
  [/[/+]xml$/, 'xml'],
  [/\/css$/, 'css'],
  [/(?:java|ecma)script/, 'javascript'],
];

const LANGUAGE_BY_START: [RegExp, BodyLanguage][] = [
  [/^\s*(?:\{\s*["}]|\[\s*(?:[[\]{"]|-?[\d.]+\s*[,\]]))/, 'json'],
  [/^\s*<(?:!doctype html|html|head|body)\b/i, 'html'],
  [/^\s*<(?:\?xml|svg|rss|feed)\b/, 'xml'],
];

/** What a body is. Servers often mislabel, so the bytes outrank Content-Type where they are plain. */
export function sniff(bytes: Buffer, contentType: string | undefined): SniffedType {
  const declared = mediaType(contentType);
  if (bytes.length === 0) return { kind: 'empty', mediaType: declared, language: null };

  const imageType = firstMatch(IMAGE_SIGNATURES, bytes.toString('hex', 0, 16));
  if (imageType) return { kind: 'image', mediaType: imageType, language: null };

  const start = decodeText(bytes.subarray(0, SNIFF_BYTES), contentType);
  if (declared === 'application/pdf' || (!byteOrderMark(bytes) && looksBinary(start))) {
    return { kind: 'binary', mediaType: declared || 'application/octet-stream', language: null };
  }
  if (declared === 'image/svg+xml') return { kind: 'image', mediaType: declared, language: 'xml' };
  const language = firstMatch(LANGUAGE_BY_TYPE, declared) ?? firstMatch(LANGUAGE_BY_START, start) ?? 'plain';
  return { kind: 'text', mediaType: declared || 'text/plain', language };
}

/** Text has no NUL, and few other control characters besides white space and escape. */
function looksBinary(start: string): boolean {
  const controls = [...start].filter((char) => char < ' ' && !'\t\n\f\r\x1b'.includes(char));
  return controls.includes('\0') || controls.length > start.length / 50;
}

function firstMatch<Value>(table: [RegExp, Value][], text: string): Value | undefined {
  return table.find(([pattern]) => pattern.test(text))?.[1];
}
