import { firstHeader, hasHeader } from '../../../../shared/headers.ts';
import { Folder, type OpenFile } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { fileRecord } from '../file-record.ts';
import { keyHashes } from '../python.ts';
import { readEntry } from './entry.ts';
import { packageIn } from './package.ts';

const HASH_DIGITS = 56;
const FOLDER_DEPTH = 5;

/** The folders spell the first five digits of the hash. */
const ENTRY_NAME = /^(.)\/(.)\/(.)\/(.)\/(.)\/\1\2\3\4\5[\da-f]{51}$/;

/** The metadata goes first: without it, the tool never looks for the rest. */
const SUFFIXES = ['', '.body', '.lock', '.body.lock'];

export const cacheControl: Format = {
  name: 'CacheControl (pip)',
  unable: { expire: 'CacheControl keeps no expiry apart from the response’s own headers.' },
  recognises(path, kind) {
    if (kind !== 'folder') return false;
    for (const name of filesIn(new Folder(path))) if (isOwnFile(name)) return true;
    return false;
  },
  open: openCacheControl,
};

/** Reads FileCache and SeparateBodyFileCache alike, deciding for each entry where its body is. */
export function openCacheControl(path: string): ForeignCache {
  const folder = new Folder(path);
  return {
    *records() {
      for (const ref of filesIn(folder)) {
        if (!ENTRY_NAME.test(ref)) continue;
        const known = { ref, urlHash: ref.slice(-HASH_DIGITS) };
        const record = fileRecord(folder, known, (file) => describe(file, folder, `${ref}.body`));
        if (record) yield record;
      }
    },
    body({ ref }) {
      const { body } = folder.use(ref, readEntry);
      if (body.length === 0 && folder.stat(`${ref}.body`)) return folder.body(`${ref}.body`);
      return Buffer.isBuffer(body) ? body : folder.body(ref, body.start, body.length);
    },
    hashesOf: (url) => keyHashes(url, 'sha224'),
    remove(records) {
      for (const { ref } of records) for (const suffix of SUFFIXES) folder.remove(ref + suffix);
    },
    sweep() {
      for (const name of filesIn(folder))
        if (isOwnFile(name) && !folder.stat(entryNameOf(name))) folder.remove(name);
    },
  };
}

function describe(file: OpenFile, folder: Folder, bodyName: string): Omit<ForeignRecord, 'ref'> {
  const { body, ...head } = readEntry(file);
  const withBody = ({ size, read }: Pick<OpenFile, 'size' | 'read'>): Omit<ForeignRecord, 'ref'> => ({
    ...head,
    method: 'GET',
    size,
    bodyForm: 'received',
    package: packageIn(read, size, head.headers),
  });
  if (Buffer.isBuffer(body) && body.length > 0)
    return withBody({ size: body.length, read: (at, length) => body.subarray(at, at + length) });
  if (!Buffer.isBuffer(body) && body.length > 0)
    return withBody({ size: body.length, read: (at, length) => file.read(body.start + at, length) });
  if (folder.stat(bodyName)) return folder.use(bodyName, withBody);
  const isEmpty =
    !hasHeader(head.headers, 'transfer-encoding') &&
    !(Number(firstHeader(head.headers, 'content-length')) > 0);
  return { ...head, method: 'GET', size: 0, bodyForm: isEmpty ? 'received' : 'absent' };
}

function filesIn(folder: Folder): Iterable<string> {
  return folder.walk('', FOLDER_DEPTH, (name) => /^[\da-f]$/.test(name));
}

function isOwnFile(name: string): boolean {
  return ENTRY_NAME.test(entryNameOf(name));
}

function entryNameOf(name: string): string {
  return name.replace(/(\.body)?(\.lock)?$/, '');
}
