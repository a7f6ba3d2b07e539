import { join } from 'node:path';
import { Folder } from '../../foreign/folder.ts';
import type { Format } from '../../foreign/format.ts';
import { rowsAfter, SqliteFile } from '../../foreign/sqlite-file.ts';
import { attemptRecord, entryGone } from '../file-record.ts';
import { MAX_HEAD_BYTES } from '../http-head.ts';
import type { ChromiumEntry } from './entry.ts';
import { bodyOfEntry, describeEntry, markerOf, UNABLE } from './entry.ts';

const SHARD_NAME = /^sqldb\d*$/;
const SELECT_ENTRY = `
  SELECT res_id AS id, CAST(cache_key AS TEXT) AS key, iif(length(head) <= ${MAX_HEAD_BYTES}, CAST(head AS BLOB), NULL) AS head
  FROM resources WHERE NOT doomed`;

interface Row {
  id: number;
  key: string;
  head: Buffer | null;
}

/** An experiment of Chromium's: a few SQLite files. A ref is a file's name, a space, and a row's id. */
export const chromiumSql: Format = {
  name: 'Chromium (SQL cache)',
  unable: UNABLE,

  recognises: (path, kind) => kind === 'folder' && markerOf(new Folder(path)).toString() === 'SQLCache',

  open(path) {
    const folder = new Folder(path);
    const names = folder.list().files.filter((name) => SHARD_NAME.test(name));
    const shards = new Map(names.map((name) => [name, new SqliteFile(join(folder.path, name))]));
    return {
      *records() {
        for (const [name, shard] of shards) {
          // A row at a time, since an open cursor would lock the browser out.
          const after = shard.reading.prepare<[number], Row>(
            `${SELECT_ENTRY} AND res_id > ? ORDER BY res_id LIMIT 1`,
          );
          for (const row of rowsAfter(after))
            yield attemptRecord(`${name} ${row.id}`, () => describeEntry(entryOf(shard, row)));
        }
      },
      body({ ref }) {
        const [name = '', id] = ref.split(' ');
        const shard = shards.get(name);
        const row = shard?.reading.prepare<[number], Row>(`${SELECT_ENTRY} AND res_id = ?`).get(Number(id));
        if (shard === undefined || row === undefined) throw entryGone();
        return bodyOfEntry(entryOf(shard, row));
      },
      close() {
        for (const shard of shards.values()) shard.close();
      },
    };
  },
};

function entryOf(shard: SqliteFile, { id, key, head }: Row): ChromiumEntry {
  const blobs = shard.reading
    .prepare<[number], { blobId: number; offset: number; length: number }>(
      'SELECT blob_id AS blobId, start AS offset, length(blob) AS length FROM blobs WHERE res_id = ?',
    )
    .all(id);
  const read = (blobId: number): Buffer => {
    const bytes = shard.reading
      .prepare<[number], Buffer>('SELECT CAST(blob AS BLOB) FROM blobs WHERE blob_id = ?')
      .pluck()
      .get(blobId);
    if (bytes === undefined) throw entryGone();
    return bytes;
  };
  return {
    key,
    metadata: head ?? Buffer.alloc(0),
    parts: blobs.map(({ blobId, ...span }) => ({ ...span, read: () => read(blobId) })),
  };
}
