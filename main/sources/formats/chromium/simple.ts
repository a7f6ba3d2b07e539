import { crc32 } from 'node:zlib';
import type { Body } from '../../../store/store.ts';
import type { OpenFile } from '../../foreign/folder.ts';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignRecord, Format } from '../../foreign/format.ts';
import { damaged, fileRecord } from '../file-record.ts';
import type { ChromiumEntry } from './entry.ts';
import { bodyOfEntry, describeEntry, isHttpCache, markerOf, UNABLE } from './entry.ts';
import { hasSimpleMagic, readEntryFile, readRanges } from './simple-files.ts';

const ENTRY_NAME = /^[\da-f]{16}_0$/;

/** Chromium's default, except on Windows: a file for each entry. */
export const chromium: Format = {
  name: 'Chromium (simple cache)',
  unable: UNABLE,

  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    return (
      (hasSimpleMagic(markerOf(folder)) || entryNames(folder).length > 0) &&
      isHttpCache(folder, recordsIn(folder))
    );
  },

  open(path) {
    const folder = new Folder(path);
    return {
      records: () => recordsIn(folder),
      body: ({ ref }) => bodyOfEntry(folder.use(ref, (file) => entryIn(folder, ref, file))),
    };
  },
};

function entryNames(folder: Folder): string[] {
  return folder.list().files.filter((name) => ENTRY_NAME.test(name));
}

function* recordsIn(folder: Folder): Generator<ForeignRecord> {
  for (const ref of entryNames(folder)) {
    const record = fileRecord(folder, { ref }, (file) => describeEntry(entryIn(folder, ref, file)));
    if (record) yield record;
  }
}

function entryIn(folder: Folder, ref: string, file: OpenFile): ChromiumEntry {
  const { key, metadata, body } = readEntryFile(file);
  const sparse = ref.replace(/0$/, 's');
  const isSparse = body.length === 0 && folder.stat(sparse) !== undefined;
  const spans = isSparse ? folder.use(sparse, readRanges) : [{ ...body, offset: 0 }];
  const parts = spans.map(({ offset, start, length, crc }) => ({
    offset,
    length,
    read(): Body {
      const stored = folder.body(isSparse ? sparse : ref, start, length);
      if (Buffer.isBuffer(stored) && crc !== undefined && crc32(stored) !== crc)
        throw damaged('The body does not match its checksum.');
      return stored;
    },
  }));
  return { key, metadata, parts };
}
