import type { OpenFile } from '../foreign/folder.ts';
import { Folder } from '../foreign/folder.ts';
import type { ForeignRecord, Format } from '../foreign/format.ts';
import { damaged, fileRecord } from './file-record.ts';
import { checkHeadSize, headersOfLines, headOfLines } from './http-head.ts';
import { timeOf } from './json-fields.ts';

const JOURNAL_START = 'libcore.io.DiskLruCache\n1\n201105\n2\n';
const MAX_JOURNAL_BYTES = 64_000_000;
/** OkHttp counts its own times among the headers. The prefix is the platform's. */
const OWN_TIME = /^(?:OkHttp|X-Android)-(Sent|Received)-Millis$/i;
const READ_ONLY =
  'Cachescope does not change OkHttp’s cache, since a running program holds its journal. Call Cache.evictAll() there.';

export const okhttp: Format = {
  name: 'OkHttp',
  unable: { delete: READ_ONLY, expire: READ_ONLY },

  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    const journal = journalIn(folder);
    return (
      journal !== undefined &&
      folder.use(journal, ({ read }) => read(0, JOURNAL_START.length).toString()) === JOURNAL_START
    );
  },

  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const [key, bodyBytes] of liveEntries(folder)) {
          const size = folder.stat(`${key}.1`)?.size;
          const problem =
            size === bodyBytes
              ? undefined
              : 'Its body is missing, or its length is not the one that the journal gives.';
          const record = fileRecord(folder, { ref: `${key}.0` }, (file) => ({
            ...describe(file),
            size,
            problem,
          }));
          if (record) yield record;
        }
      },
      body: ({ ref }) => folder.body(ref.replace(/0$/, '1')),
    };
  },
};

/** While OkHttp rewrites its journal, only the backup may be there. */
function journalIn(folder: Folder): string | undefined {
  return ['journal', 'journal.bkp'].find((name) => folder.stat(name));
}

/** The key and the body's length of each entry whose last change was completed. */
function liveEntries(folder: Folder): Map<string, number> {
  const live = new Map<string, number>();
  const journal = folder.readWhole(journalIn(folder) ?? 'journal', MAX_JOURNAL_BYTES).toString();
  for (const [, change, key = '', bodyBytes] of journal.matchAll(
    /^(CLEAN|DIRTY|REMOVE) ([\w-]{1,120})(?: \d+ (\d+))?$/gm,
  )) {
    if (change === 'CLEAN') live.set(key, Number(bodyBytes));
    else live.delete(key);
  }
  return live;
}

/** The file is: URL, method, the request's headers, status line, headers. Each list has its count before it. */
function describe(file: OpenFile): Omit<ForeignRecord, 'ref'> {
  checkHeadSize(file.size);
  const lines = file.read(0, file.size).toString().split('\n');
  const counted = (): string[] => {
    const count = lines.shift() ?? '';
    if (!/^\d+$/.test(count) || Number(count) >= lines.length)
      throw damaged('The file ends within its headers.');
    return lines.splice(0, Number(count));
  };
  const [url, method] = lines.splice(0, 2);
  const requestHeaders = headersOfLines(counted());
  const { headers, ...head } = headOfLines([lines.shift() ?? '', ...counted()]);
  const ownTime = (which: string): number | undefined =>
    timeOf(headers.find(([name]) => OWN_TIME.exec(name)?.[1] === which)?.[1]);
  return {
    ...head,
    url,
    method,
    requestHeaders,
    headers: headers.filter(([name]) => !OWN_TIME.test(name)),
    bodyForm: 'received',
    requestedAt: ownTime('Sent'),
    storedAt: ownTime('Received') ?? file.modifiedAt,
  };
}
