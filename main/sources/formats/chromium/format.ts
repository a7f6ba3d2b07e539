import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { CachescopeError } from '../../../../shared/errors.ts';
import { decodeBody } from '../../../client/decoding/decoding.ts';
import type { Body } from '../../../store/store.ts';
import { Folder, type OpenFile } from '../../foreign/folder.ts';
import type { ForeignRecord, Format } from '../../foreign/format.ts';
import { damaged, fileRecord } from '../file-record.ts';
import { hasSimpleMagic, readEntryFile } from './entry-file.ts';
import { readResponseInfo } from './response-info.ts';

const ENTRY_NAME = /^[\da-f]{16}_0$/;
const BLOCKFILE_MAGIC = Buffer.of(0xc3, 0xca, 0x03, 0xc1);
const FILES_TO_SAMPLE = 20;
const READ_ONLY = 'Chromium’s cache is only read. Clear it in the browser or the app that owns it.';

export const chromium: Format = {
  name: 'Chromium (simple cache)',
  unable: { delete: READ_ONLY, expire: READ_ONLY },
  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    // Compiled scripts and service workers use the same files for other content, so a response must be found.
    const sample = entryNames(folder).slice(0, FILES_TO_SAMPLE);
    if (sample.some((ref) => recordOf(folder, ref)?.status !== undefined)) return true;

    const marker = folder.stat('index') ? folder.use('index', ({ read }) => read(0, 8)) : Buffer.alloc(0);
    if (marker.subarray(0, 4).equals(BLOCKFILE_MAGIC))
      throw new CachescopeError(
        'NOT_A_CACHE',
        `${path} is a Chromium blockfile cache, which is not supported: Cachescope reads Chromium’s simple cache. Save a HAR file from the Network panel of DevTools, and open that.`,
      );
    return hasSimpleMagic(marker) && /^Cache(_Data)?$/.test(basename(folder.path));
  },
  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const ref of entryNames(folder)) {
          const record = recordOf(folder, ref);
          if (record) yield record;
        }
      },
      body: ({ ref }) => bodyOf(folder, ref),
    };
  },
};

function entryNames(folder: Folder): string[] {
  return folder.list().files.filter((name) => ENTRY_NAME.test(name));
}

function recordOf(folder: Folder, ref: string): ForeignRecord | undefined {
  return fileRecord(folder, { ref }, describe);
}

function describe(file: OpenFile): Omit<ForeignRecord, 'ref'> {
  const { key, metadata, body } = readEntryFile(file);
  if (metadata.length === 0)
    return {
      ...requestOf(key),
      bodyForm: 'absent',
      problem: 'The browser stored no response in this entry.',
    };
  const { head, isTruncated, isDecoded } = readResponseInfo(metadata);
  const record = { ...requestOf(key), ...head };
  // The ranges of a partial response lie scattered in a file of their own.
  if (head.status === 206 && body.length === 0) return { ...record, bodyForm: 'absent' };
  return {
    ...record,
    bodyForm: isDecoded ? 'decoded' : 'received',
    size: body.length,
    problem: isTruncated
      ? 'The download was interrupted, so only the start of the body is stored.'
      : undefined,
  };
}

/** A key is `CREDENTIALS/UPLOAD/_dk_SITE SITE URL`. Older ones lack parts, and only a POST has an upload. */
function requestOf(key: string): Pick<ForeignRecord, 'url' | 'method'> {
  const [, upload = '0', rest = ''] = /^(?:(?:\d+\/)?(\d+)\/)?(.*)$/s.exec(key) ?? [];
  const url = rest.startsWith('_dk_') ? rest.slice(rest.lastIndexOf(' ') + 1) : rest;
  return URL.canParse(url) ? { url, method: upload === '0' ? 'GET' : 'POST' } : {};
}

function bodyOf(folder: Folder, ref: string): Body {
  const { metadata, body } = folder.use(ref, readEntryFile);
  const { isZstd } = readResponseInfo(metadata);
  const stored = folder.body(ref, body.start, body.length);
  if (Buffer.isBuffer(stored) && body.crc !== undefined && crc32(stored) !== body.crc)
    throw damaged('The body does not match its checksum.');
  return isZstd ? decodeBody(stored, ['zstd']) : stored;
}
