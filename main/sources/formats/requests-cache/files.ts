import { join } from 'node:path';
import { Folder } from '../../foreign/folder.ts';
import type { ForeignRecord, Format } from '../../foreign/format.ts';
import { SqliteFile, tablesOf } from '../../foreign/sqlite-file.ts';
import { MAX_PICKLE_BYTES } from '../../pickle/unpickle.ts';
import { contentOf } from './content.ts';
import { cannotExpire, forgetRedirects } from './database.ts';
import { keyOf, recordsOrProblem, withExpiry } from './response.ts';
import { deserialize } from './serializers.ts';

const ENTRY_NAME = /^[\da-f]{16}(?:[\da-f]{48})?(?:\.(?:json|pkl|yaml|bson))?$/;
const REDIRECTS = 'redirects.sqlite';

/** The filesystem backend: a file for each response, which holds what a row of the database would. */
export const requestsCacheFiles: Format = {
  name: 'requests-cache (files)',
  unable: {},

  recognises(path, kind) {
    if (kind !== 'folder') return false;
    const folder = new Folder(path);
    const names = entryNames(folder);
    // Its redirects are aliases alone, and a database of responses may lie beside other files.
    return folder.stat(REDIRECTS)
      ? !tablesOf(join(folder.path, REDIRECTS)).includes('responses')
      : names.slice(0, 3).some((name) => recordsIn(folder, name)[0]?.status);
  },

  open(path) {
    const folder = new Folder(path);
    return {
      *records() {
        for (const name of entryNames(folder)) yield* recordsIn(folder, name);
      },
      body({ ref }) {
        const value = folder.readWhole(ref, MAX_PICKLE_BYTES);
        return contentOf(deserialize(value), value).bytes;
      },
      remove(records) {
        for (const record of records) folder.remove(keyOf(record));
        const aliases = join(folder.path, REDIRECTS);
        if (folder.stat(REDIRECTS) && tablesOf(aliases).includes('redirects'))
          new SqliteFile(aliases).change((db) =>
            forgetRedirects(db, records, (record) => keyOf(record).replace(/\..*/, '')),
          );
      },
      expire(records, atMs) {
        for (const record of records.filter(({ problem }) => problem === undefined)) {
          const value = withExpiry(folder.readWhole(keyOf(record), MAX_PICKLE_BYTES), atMs);
          if (!value) throw cannotExpire(record);
          folder.replace(keyOf(record), value);
        }
      },
    };
  },
};

function entryNames(folder: Folder): string[] {
  return folder.list().files.filter((name) => ENTRY_NAME.test(name));
}

function recordsIn(folder: Folder, name: string): ForeignRecord[] {
  return recordsOrProblem(name, () => folder.readWhole(name, MAX_PICKLE_BYTES));
}
