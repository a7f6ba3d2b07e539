import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { CachescopeError, codeOf } from '../../../shared/errors.ts';
import { decodeText } from '../../content/charset.ts';

/** PEM text, the bytes of a file, or its path. */
export type PemSource = string | Uint8Array;

const BLOCK = /-----BEGIN ([A-Z\d ]+)-----[\s\S]*?-----END \1-----/g;

/** The PEM blocks of `source`, whatever its encoding and line ends. A DER certificate is converted. */
export function readPem(source: PemSource, what: string): string {
  const isText = typeof source === 'string' && /-----BEGIN |\n/.test(source);
  const bytes = typeof source !== 'string' ? source : isText ? Buffer.from(source) : readFile(source, what);
  const blocks = decodeText(bytes, undefined).match(BLOCK);
  if (blocks !== null) return `${blocks.join('\n').replace(/[ \t]*(?:\r\n?|\n)[ \t]*/g, '\n')}\n`;
  try {
    return new X509Certificate(bytes).toString();
  } catch (cause) {
    const named = typeof source === 'string' && !isText ? `The ${what} ${source}` : `The ${what}`;
    throw new CachescopeError(
      'INVALID_INPUT',
      `${named} is not PEM. It needs a "-----BEGIN" and an "-----END" line.`,
      { cause },
    );
  }
}

function readFile(path: string, what: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new CachescopeError(
      'NOT_FOUND',
      `The ${what} ${path} cannot be read (${codeOf(cause)}). Check the path.`,
      { cause },
    );
  }
}

/** The certificates among the blocks of `pem`, each once. */
export function certificatesIn(pem: string): string[] {
  return [...new Set(pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g))].map(
    (block) => `${block}\n`,
  );
}
