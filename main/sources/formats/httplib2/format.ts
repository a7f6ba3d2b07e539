import { firstHeader, type Header } from '../../../../shared/headers.ts';
import { Folder, type OpenFile } from '../../foreign/folder.ts';
import type { ForeignRecord, Format } from '../../foreign/format.ts';
import { withoutDatabasesInUse } from '../../foreign/sqlite-header.ts';
import { fileRecord } from '../file-record.ts';
import { keyHashes } from '../python.ts';
import { type Head, readHead } from './head.ts';

const USUAL_NAME = /,[\da-f]{32}$/;
/** Such as `NAME.bak`, which httplib2 never reads. */
const NAME_OF_A_COPY = /,[\da-f]{32}[^,]+$/;
/** The oldest versions named a file by the hash alone. */
const HASH_IN_NAME = /(?:^|,)([\da-f]{32})$/;
const VARIED = '-varied-';
const FILES_TO_SAMPLE = 20;

export const httplib2: Format = {
  name: 'httplib2',
  unable: { expire: 'httplib2 keeps no expiry apart from the response’s own headers.' },
  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    const files = withoutDatabasesInUse(folder.list().files);
    const hashed = files.filter((name) => HASH_IN_NAME.test(name));
    const sample = (hashed.length > 0 ? hashed : files).slice(0, FILES_TO_SAMPLE);
    return sample.some((name) => recordOf(folder, name)?.status !== undefined);
  },
  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const name of withoutDatabasesInUse(folder.list().files)) {
          const record = recordOf(folder, name);
          if (record) yield record;
        }
      },
      body: ({ ref }) => folder.body(ref, folder.use(ref, readHead).bodyStart),
      hashesOf: (url) => keyHashes(url, 'md5'),
      remove(records) {
        for (const { ref } of records) folder.remove(ref);
      },
    };
  },
};

/** A program can choose its own file names, so under any other name the content must prove an entry. */
function recordOf(folder: Folder, ref: string): ForeignRecord | undefined {
  const isUsualName = USUAL_NAME.test(ref);
  if (!isUsualName && NAME_OF_A_COPY.test(ref)) return undefined;
  const urlHash = HASH_IN_NAME.exec(ref)?.[1];
  const record = fileRecord(folder, { ref, urlHash }, (file) => describe(file, urlHash));
  const isProven = record?.headers && (urlHash || firstHeader(record.headers, 'content-location'));
  return isUsualName || isProven ? record : undefined;
}

function describe(file: OpenFile, urlHash: string | undefined): Omit<ForeignRecord, 'ref'> {
  const head = readHead(file);
  const { status, headers, annotations, bodyStart } = head;
  const size = file.size - bodyStart;
  const declaredBytes = Number(firstHeader(headers, 'content-length'));
  // A reply to HEAD is filed under the same name as one to GET.
  const mayBeHead = size === 0 && declaredBytes > 0;
  // After a 304, Content-Length can be that of the compressed body again.
  const isCutShort = size > 0 && size < declaredBytes && !annotations.has('-content-encoding');
  return {
    url: urlOf(head, urlHash),
    method: mayBeHead ? undefined : 'GET',
    requestHeaders: [...annotations]
      .filter(([name]) => name.startsWith(VARIED))
      .map(([name, value]): Header => [name.slice(VARIED.length), value]),
    status,
    headers,
    bodyForm: mayBeHead ? 'absent' : 'decoded',
    size,
    redirectsTo: annotations.get('-x-permanent-redirect-url'),
    problem: isCutShort ? `The file holds ${size} of the body’s ${declaredBytes} bytes.` : undefined,
  };
}

/** httplib2 puts the URL in Content-Location unless the server sent one. Only the hash tells which it is. */
function urlOf({ headers }: Head, urlHash: string | undefined): string | undefined {
  const location = firstHeader(headers, 'content-location');
  if (!location || !urlHash || !keyHashes(location, 'md5').includes(urlHash)) return undefined;
  return location.split('#', 1)[0];
}
