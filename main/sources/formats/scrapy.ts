import { gunzipSync } from 'node:zlib';
import type { HeaderList } from '../../../shared/headers.ts';
import { decodeBody } from '../../client/decoding/decoding.ts';
import { Folder } from '../foreign/folder.ts';
import type { ForeignRecord, Format } from '../foreign/format.ts';
import { unpickle } from '../pickle/unpickle.ts';
import { fieldsOf, textOf } from '../pickle/values.ts';
import { attemptRecord, damaged } from './file-record.ts';
import { headersOfLines, MAX_HEAD_BYTES } from './http-head.ts';
import { statusOf, timeOf } from './json-fields.ts';

const ENTRY_NAME = /(?:^|\/)([\da-f]{2})\/\1[\da-f]{38}\/pickled_meta$/;
/** Scrapy takes an entry for missing once the first has gone. */
const FILES = [
  'pickled_meta',
  'meta',
  'response_headers',
  'response_body',
  'request_headers',
  'request_body',
];
const MAX_REQUEST_BYTES = 16_000_000;

/** A ref is an entry's folder. */
export const scrapy: Format = {
  name: 'Scrapy',
  unable: { expire: 'Scrapy stores no expiry: it goes by the setting HTTPCACHE_EXPIRATION_SECS.' },
  recognises: (path, kind) => kind === 'folder' && !entryFolders(new Folder(path)).next().done,

  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const ref of entryFolders(folder)) yield attemptRecord(ref, () => describe(folder, ref));
      },
      body({ ref }) {
        const stored = folder.body(`${ref}/response_body`);
        return isGzipped(folder, ref) ? decodeBody(stored, ['gzip'], Infinity) : stored;
      },
      remove(records) {
        for (const { ref } of records) {
          for (const name of FILES) folder.remove(`${ref}/${name}`);
          folder.removeIfEmpty(ref);
        }
      },
    };
  },
};

/** The user may have chosen one spider's folder, or `httpcache`, which has one for each. */
function* entryFolders(folder: Folder): Generator<string> {
  const isWanted = (name: string): boolean => /^[\da-f]{2}(?:[\da-f]{38})?$/.test(name);
  for (const spider of ['', ...folder.list().folders]) {
    for (const file of folder.walk(spider, 2, isWanted))
      if (ENTRY_NAME.test(file)) yield file.slice(0, file.lastIndexOf('/'));
  }
}

/** With HTTPCACHE_GZIP all files are. A body may be gzip anyway, so only the pickle tells. */
function isGzipped(folder: Folder, ref: string): boolean {
  return folder.use(`${ref}/pickled_meta`, ({ read }) => read(0, 2).toString('hex') === '1f8b');
}

function describe(folder: Folder, ref: string): Omit<ForeignRecord, 'ref'> {
  const isPacked = isGzipped(folder, ref);
  const read = (name: string, maxBytes = MAX_HEAD_BYTES): Buffer => {
    const bytes = folder.readWhole(`${ref}/${name}`, maxBytes);
    return isPacked ? gunzipSync(bytes, { maxOutputLength: maxBytes }) : bytes;
  };
  const headersIn = (name: string): HeaderList => headersOfLines(read(name).toString('latin1').split('\r\n'));
  const meta = fieldsOf(unpickle(read('pickled_meta')));
  const [url, method, status] = [
    textOf(meta.get('url')),
    textOf(meta.get('method')),
    statusOf(meta.get('status')),
  ];
  if (url === undefined || status === undefined) throw damaged('Its pickled_meta has no URL or no status.');
  return {
    url,
    method,
    status,
    headers: headersIn('response_headers'),
    requestHeaders: headersIn('request_headers'),
    requestBody:
      method === 'GET' ? undefined : read('request_body', MAX_REQUEST_BYTES).toString('base64') || undefined,
    bodyForm: 'received',
    // A gzip file ends with the length of its content.
    size: folder.use(`${ref}/response_body`, (file) =>
      isPacked ? file.read(Math.max(0, file.size - 4), 4).readUInt32LE() : file.size,
    ),
    storedAt: timeOf(Number(meta.get('timestamp')) * 1000),
  };
}
