import { messageOf } from '../../../../shared/errors.ts';
import type { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord } from '../../foreign/format.ts';
import { type PickledString, pickleDict } from '../../pickle/pickle-dict.ts';
import { unpickle } from '../../pickle/unpickle.ts';
import { type PickleValue, textOf } from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';

export const REDIRECTS_FILE = 'redirects.p';
const MAX_FILE_BYTES = 64 * 1024 * 1024;
const MAX_URL_LENGTH = 64 * 1024;

/** tendril records no other kind of redirect. */
const MOVED_PERMANENTLY = 301;

/** One pickled dict from URL to URL. A file that cannot be read is one damaged entry. */
export function openRedirects(folder: Folder): ForeignCache {
  return {
    records: () => redirectRecords(folder),
    body: () => Buffer.alloc(0),
    remove(records) {
      if (records.some(({ problem }) => problem !== undefined) && !isReadable(folder))
        return folder.remove(REDIRECTS_FILE);
      const doomed = new Set(records.map(({ url }) => url));
      const pairs = readPairs(folder);
      const kept = pairs.filter(([from]) => !doomed.has(textOf(from)));
      if (kept.length < pairs.length) folder.replace(REDIRECTS_FILE, pickleDict(kept));
    },
    sweep() {
      if (folder.stat(REDIRECTS_FILE) && redirectRecords(folder).length === 0) folder.remove(REDIRECTS_FILE);
    },
  };
}

export function redirectRecords(folder: Folder): ForeignRecord[] {
  try {
    return readPairs(folder).map(([from, to]) => ({
      ref: `${REDIRECTS_FILE}/${textOf(from)}`,
      url: textOf(from),
      status: MOVED_PERMANENTLY,
      redirectsTo: textOf(to),
      bodyForm: 'absent',
      isOnlyRedirect: true,
    }));
  } catch (error) {
    return [{ ref: REDIRECTS_FILE, bodyForm: 'absent', problem: `${REDIRECTS_FILE}: ${messageOf(error)}` }];
  }
}

function isReadable(folder: Folder): boolean {
  return redirectRecords(folder).every(({ problem }) => problem === undefined);
}

function readPairs(folder: Folder): [PickledString, PickledString][] {
  if (!folder.stat(REDIRECTS_FILE)) return [];
  const dict = unpickle(folder.readWhole(REDIRECTS_FILE, MAX_FILE_BYTES));
  if (!(dict instanceof Map)) throw damaged('It holds no dict.');
  return [...dict].map(([from, to]) => [urlOf(from), urlOf(to)]);
}

function urlOf(value: PickleValue): PickledString {
  if ((typeof value === 'string' || Buffer.isBuffer(value)) && value.length <= MAX_URL_LENGTH) return value;
  throw damaged('It holds something that is not a URL.');
}
