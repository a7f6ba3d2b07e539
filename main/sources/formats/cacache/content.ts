import { createHash } from 'node:crypto';
import { CachescopeError } from '../../../../shared/errors.ts';
import { mapStream, toStream } from '../../../client/body.ts';
import type { Body } from '../../../store/store.ts';
import type { Folder } from '../../foreign/folder.ts';

const CONTENT = 'content-v2';

/** Strongest first: of several hashes, the strongest names the file. */
const ALGORITHMS = ['sha512', 'sha384', 'sha256', 'sha224', 'sha1', 'md5'];
const CONTENT_FILE = /^content-v2\/(sha\d+|md5)\/[\da-f]{2}\/[\da-f]{2}\/[\da-f]{28,124}$/;

interface Content {
  algorithm: string;
  digest: string;
  file: string;
}

/** Where the body of a Subresource Integrity string lies. */
export function contentOf(integrity: unknown): Content | undefined {
  if (typeof integrity !== 'string') return undefined;
  const hashes = integrity.split(/\s+/);
  for (const algorithm of ALGORITHMS) {
    const base64 = hashes.find((each) => each.startsWith(`${algorithm}-`))?.slice(algorithm.length + 1);
    if (base64 === undefined) continue;
    const digest = Buffer.from(base64.replace(/\?.*/, ''), 'base64').toString('hex');
    const file = `${CONTENT}/${algorithm}/${fannedOut(digest)}`;
    return CONTENT_FILE.test(file) ? { algorithm, digest, file } : undefined;
  }
  return undefined;
}

/** The path that cacache makes of a hash, in the index and among the bodies alike. */
export function fannedOut(hex: string): string {
  return `${hex.slice(0, 2)}/${hex.slice(2, 4)}/${hex.slice(4)}`;
}

/** The bodies that an index file mentions, even on lines that are replaced or torn. */
export function contentFilesIn(bucketText: string): string[] {
  return [...bucketText.matchAll(/"integrity":"([^"]+)"/g)].flatMap(
    ([, integrity]) => contentOf(integrity)?.file ?? [],
  );
}

export function* allContentFiles(folder: Folder): Generator<string> {
  for (const file of folder.walk(CONTENT, 3)) if (CONTENT_FILE.test(file)) yield file;
}

/** The stream fails at its end if the bytes are not those that were stored. */
export function readContent(folder: Folder, { algorithm, digest, file }: Content): Body {
  if (folder.stat(file) === undefined) throw unusable(file, 'is missing');
  return mapStream(toStream(folder.body(file)), async function* (chunks) {
    const actual = createHash(algorithm);
    for await (const chunk of chunks) {
      actual.update(chunk);
      yield chunk;
    }
    if (actual.digest('hex') !== digest) throw unusable(file, 'does not match its checksum');
  });
}

function unusable(file: string, why: string): CachescopeError {
  return new CachescopeError(
    'CACHE_UNAVAILABLE',
    `The body ${why} (${file}). Delete the entry, or run "npm cache verify".`,
  );
}
