import { basename } from 'node:path';
import type { Header } from '../../../shared/headers.ts';
import { firstHeader } from '../../../shared/headers.ts';
import type { OpenFile } from '../foreign/folder.ts';
import { Folder } from '../foreign/folder.ts';
import type { ForeignRecord, Format } from '../foreign/format.ts';
import { damaged, fileRecord } from './file-record.ts';
import { checkHeadSize, headOfLines } from './http-head.ts';

// The layout is that of Firefox's netwerk/cache2/CacheFileMetadata.h. Its numbers are big-endian.

const ENTRY_NAME = /^[\dA-F]{40}$/;
const CHUNK_BYTES = 256 * 1024;
const NEVER = 0xffffffff;
const IS_ENCRYPTED = 2 ** 31;
const READ_ONLY = 'Cachescope does not change Firefox’s cache. Clear it in the browser.';

export const firefox: Format = {
  name: 'Firefox',
  unable: { delete: READ_ONLY, expire: READ_ONLY },

  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    return (
      entryNames(folder).length > 0 ||
      (basename(path) === 'cache2' && folder.list().folders.includes('entries'))
    );
  },

  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const ref of entryNames(folder)) {
          const record = fileRecord(folder, { ref }, (file) => describe(readMetadata(file)));
          // Firefox also keeps notes of its own here, which have no response.
          if (record && (record.status ?? record.problem) !== undefined) yield record;
        }
      },
      body: ({ ref }) => folder.body(ref, 0, folder.use(ref, readMetadata).bodyBytes),
    };
  },
};

/** The user may have chosen `cache2`, or `entries` within it. */
function entryNames(folder: Folder): string[] {
  const prefix = basename(folder.path) === 'entries' ? '' : 'entries/';
  return folder
    .list(prefix.slice(0, -1))
    .files.filter((name) => ENTRY_NAME.test(name))
    .map((name) => prefix + name);
}

interface Metadata {
  key: string;
  storedSeconds: number;
  expirySeconds: number;
  elements: Map<string, string>;
  bodyBytes: number;
}

/** The file is: data, hashes, header, key, elements, the version again from 4 on, and the length of the data. */
function readMetadata(file: OpenFile): Metadata {
  const incomplete = damaged('The file has no metadata. The browser may still be writing it.');
  if (file.size < 8) throw incomplete;
  const tail = file.read(file.size - 8, 8);
  const hasVersion = tail.readUInt32BE(0) === 4;
  const dataBytes = tail.readUInt32BE(4);
  if (hasVersion && dataBytes >= IS_ENCRYPTED) throw damaged('Firefox has encrypted it.');

  const start = dataBytes + 4 + 2 * Math.ceil(dataBytes / CHUNK_BYTES);
  const length = file.size - (hasVersion ? 8 : 4) - start;
  if (length < 32) throw incomplete;
  checkHeadSize(length);
  const bytes = file.read(start, length);
  const version = bytes.readUInt32BE(0);
  if (version < 1 || version > 4)
    throw damaged('Its metadata is damaged, or is of a later version than 4, which Cachescope reads.');

  const keyStart = version === 1 ? 28 : 32;
  const keyEnd = keyStart + bytes.readUInt32BE(24);
  if (bytes[keyEnd] !== 0) throw incomplete;
  const words = bytes.toString('latin1', keyEnd + 1).split('\0');
  const elements = new Map(
    words.flatMap((name, index) => (index % 2 === 0 ? [[name, words[index + 1] ?? ''] as const] : [])),
  );
  // Compiled code may follow the body.
  const [, codeStart] = /^1;(\d+),/.exec(elements.get('alt-data') ?? '') ?? [];
  return {
    key: bytes.toString('utf8', keyStart, keyEnd),
    storedSeconds: bytes.readUInt32BE(12),
    expirySeconds: bytes.readUInt32BE(20),
    elements,
    bodyBytes: Math.min(dataBytes, Number(codeStart ?? dataBytes)),
  };
}

function describe({
  key,
  storedSeconds,
  expirySeconds,
  elements,
  bodyBytes,
}: Metadata): Omit<ForeignRecord, 'ref'> {
  const text = elements.get('response-head');
  if (text === undefined) return { bodyForm: 'absent' };
  // The original headers are not renewed by a 304, so it is these that count.
  const head = headOfLines(text.split(/\r?\n/));
  const method = elements.get('request-method');
  const declared = Number(firstHeader(head.headers, 'content-length'));
  const isCut = head.status === 200 && method !== 'HEAD' && bodyBytes < declared;
  return {
    ...head,
    // Each tag before the URL ends with a comma, and writes one of its own twice.
    url: /^(?:[^:,](?:,,|[^,])*,)*:(.*)$/s.exec(key)?.[1],
    method,
    requestHeaders: [...elements].flatMap(([name, value]): Header[] =>
      // Firefox keeps only a hash of a cookie.
      /^request-(?!method$|cookie$)/i.test(name) ? [[name.slice('request-'.length), value]] : [],
    ),
    bodyForm: bodyBytes === 0 && declared > 0 ? 'absent' : 'received',
    size: bodyBytes,
    storedAt: storedSeconds * 1000,
    toolExpiry: expirySeconds === NEVER ? 'never' : (expirySeconds || storedSeconds) * 1000,
    problem:
      isCut && bodyBytes > 0
        ? 'The download was interrupted, so only the start of the body is stored.'
        : undefined,
  };
}
