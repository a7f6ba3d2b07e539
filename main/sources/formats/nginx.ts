import { firstHeader } from '../../../shared/headers.ts';
import type { OpenFile } from '../foreign/folder.ts';
import { Folder } from '../foreign/folder.ts';
import type { ForeignRecord, Format } from '../foreign/format.ts';
import { damaged, fileRecord } from './file-record.ts';
import { headOfLines } from './http-head.ts';
import { timeOf } from './json-fields.ts';

// A file starts with nginx's ngx_http_file_cache_header_t, as a 64-bit little-endian machine lays it out.

const ENTRY_NAME = /^[\da-f]{32}$/;
const LEVEL_NAME = /^[\da-f]{1,2}$/;
const MAX_LEVELS = 3;
const VERSION = 5n;
const HEADER = { validUntil: 8, storedAt: 40, headStart: 54, bodyStart: 56, bytes: 336 };
const KEY_LABEL = '\nKEY: ';
const FILES_TO_SAMPLE = 20;

export const nginx: Format = {
  name: 'nginx',
  unable: { expire: 'nginx holds expiries in its memory too, so only deleting an entry reaches it.' },

  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    let looked = 0;
    for (const name of entryNames(folder)) {
      if (folder.use(name, ({ read }) => read(0, HEADER.bytes + KEY_LABEL.length).includes(KEY_LABEL)))
        return true;
      if (++looked >= FILES_TO_SAMPLE) break;
    }
    return false;
  },

  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const ref of entryNames(folder)) {
          const record = fileRecord(folder, { ref }, describe);
          if (record) yield record;
        }
      },
      body: ({ ref }) => folder.body(ref, folder.use(ref, readHeader).readUInt16LE(HEADER.bodyStart)),
      remove(records) {
        for (const { ref } of records) folder.remove(ref);
      },
    };
  },
};

/** The folders above a file spell the end of its name, from the right. */
function* entryNames(folder: Folder, levels: string[] = []): Generator<string> {
  const { files, folders } = folder.list(levels.join('/'));
  const ending = levels.toReversed().join('');
  for (const name of files)
    if (ENTRY_NAME.test(name) && name.endsWith(ending)) yield [...levels, name].join('/');
  if (levels.length < MAX_LEVELS)
    for (const name of folders) if (LEVEL_NAME.test(name)) yield* entryNames(folder, [...levels, name]);
}

function readHeader(file: OpenFile): Buffer {
  const header = file.read(0, HEADER.bytes + KEY_LABEL.length);
  if (header.toString('latin1', HEADER.bytes) !== KEY_LABEL || header.readBigUInt64LE() !== VERSION)
    throw damaged(
      'It is damaged, or was not written by a 64-bit nginx from 1.11.10 on, which Cachescope reads.',
    );
  if (header.readUInt16LE(HEADER.bodyStart) > file.size) throw damaged('The file ends within its headers.');
  return header;
}

function describe(file: OpenFile): Omit<ForeignRecord, 'ref'> {
  const header = readHeader(file);
  const [headStart, bodyStart] = [
    header.readUInt16LE(HEADER.headStart),
    header.readUInt16LE(HEADER.bodyStart),
  ];
  const start = file.read(0, bodyStart);
  const key = start.toString('utf8', header.length, headStart - 1);
  const head = start.toString('latin1', headStart);
  const timeAt = (offset: number): number | undefined => timeOf(Number(header.readBigInt64LE(offset)) * 1000);
  const known = {
    url: key,
    storedAt: timeAt(HEADER.storedAt),
    toolExpiry: timeAt(HEADER.validUntil),
    toolDecides: true,
  };
  if (!head.startsWith('HTTP/'))
    return {
      ...known,
      bodyForm: 'absent',
      problem:
        'It holds no HTTP response. It may be a remembered failure, or belong to fastcgi_cache or uwsgi_cache.',
    };
  const response = headOfLines(head.split(/\r?\n/));
  const size = file.size - bodyStart;
  const isCut = size > 0 && size < Number(firstHeader(response.headers, 'content-length'));
  return {
    ...known,
    ...response,
    size,
    bodyForm: 'received',
    caveat: /^https?:\/\//.test(key) ? undefined : 'It is listed by its proxy_cache_key, which is not a URL.',
    problem: isCut ? 'The file ends before the body does.' : undefined,
  };
}
