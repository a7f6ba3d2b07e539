import type { SniffedType } from './sniff.ts';

const MAX_NAME_CHARS = 80;

const EXTENSIONS = new Map([
  ['javascript', 'js'],
  ['plain', 'txt'],
  ['jpeg', 'jpg'],
  ['svg+xml', 'svg'],
  ['x-icon', 'ico'],
]);

/** A name for a saved body that is valid on every platform, and names no folder or device. */
export function fileNameFor(url: string | null, sniffed: SniffedType): string {
  const path = url !== null && URL.canParse(url) ? new URL(url).pathname : '';
  const name = percentDecoded(path.split('/').findLast((segment) => segment !== '') ?? '')
    .replace(/[^\p{L}\p{N}._-]+/gu, '_')
    .slice(-MAX_NAME_CHARS)
    .replace(/^[._-]+|\.+$/g, '')
    .replace(/^(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '$&_');
  return /\.[a-z][a-z\d]{0,7}$/i.test(name) ? name : `${name || 'index'}.${extensionFor(sniffed)}`;
}

function extensionFor({ kind, mediaType, language }: SniffedType): string {
  const subtype = mediaType.slice(mediaType.indexOf('/') + 1);
  const format = kind === 'image' || /^(?:csv|pdf|zip|wasm|woff2?)$/.test(subtype) ? subtype : language;
  return format === null ? 'bin' : (EXTENSIONS.get(format) ?? format);
}

function percentDecoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
