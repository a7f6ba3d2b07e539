import { firstHeader } from '../../../../shared/headers.ts';
import { Folder, type OpenFile } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord, Format } from '../../foreign/format.ts';
import { fileRecord } from '../file-record.ts';
import { keyHashes } from '../python.ts';
import { readEntry } from './entry.ts';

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
        const record = fileRecord(folder, known, (file) => describe(file, folder.stat(`${ref}.body`)?.size));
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

function describe(file: OpenFile, separateBodyBytes: number | undefined): Omit<ForeignRecord, 'ref'> {
  const { body, ...head } = readEntry(file);
  const size = body.length || (separateBodyBytes ?? 0);
  const isBodyMissing = size === 0 && Number(firstHeader(head.headers, 'content-length')) > 0;
  return { ...head, method: 'GET', size, bodyForm: isBodyMissing ? 'absent' : 'received' };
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
