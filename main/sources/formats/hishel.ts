import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { decode } from '@msgpack/msgpack';
import { CachescopeError } from '../../../shared/errors.ts';
import type { ForeignRecord, Format } from '../foreign/format.ts';
import { rowsAfter, SqliteFile, tablesOf } from '../foreign/sqlite-file.ts';
import { attemptRecord, damaged, entryGone } from './file-record.ts';
import { MAX_HEAD_BYTES } from './http-head.ts';
import { fieldsOf, headersByName, statusOf, textOf, timeOf } from './json-fields.ts';

/** An empty chunk with the number -1 marks a body as whole. Without it, hishel does not use the entry. */
const SELECT_AFTER = `
  SELECT rowid AS id, hex(id) AS ref, iif(length(data) <= ${MAX_HEAD_BYTES}, CAST(data AS BLOB), NULL) AS data, created_at AS createdAt,
    (SELECT total(length(chunk_data)) FROM streams WHERE entry_id = entries.id) AS size,
    EXISTS (SELECT 1 FROM streams WHERE entry_id = entries.id AND chunk_number = -1) AS isWhole
  FROM entries WHERE deleted_at IS NULL AND rowid > ? ORDER BY rowid LIMIT 1`;
const MAX_MEMBERS = 10_000;

interface Row {
  id: number;
  ref: string;
  data: Buffer | null;
  createdAt: number;
  size: number;
  isWhole: number;
}

/** A ref is an entry's UUID, in hex. */
export const hishel: Format = {
  name: 'hishel',
  unable: { expire: 'hishel works an expiry out from the headers. Delete the entry instead.' },

  recognises(path, kind) {
    const tables = kind === 'file' ? tablesOf(path) : [];
    if (basename(path) === '.hishel.sqlite' && tables.includes('cache'))
      throw new CachescopeError(
        'NOT_A_CACHE',
        `${path} was written by hishel 0.1. Cachescope reads the caches of hishel 1.0 and later.`,
      );
    return tables.includes('entries') && tables.includes('streams');
  },

  open(path) {
    const file = new SqliteFile(path);
    return {
      *records() {
        file.close();
        for (const row of rowsAfter(file.reading.prepare<[number], Row>(SELECT_AFTER)))
          yield attemptRecord(row.ref, () => describe(row));
      },

      body({ ref }) {
        const id = Buffer.from(ref, 'hex');
        const numbers = file.reading
          .prepare<[Buffer], number>('SELECT chunk_number FROM streams WHERE entry_id = ? ORDER BY 1')
          .pluck()
          .all(id);
        if (numbers.length === 0) throw entryGone();
        if (numbers.some((number, index) => number !== index - 1))
          throw damaged('A chunk of its body is missing.');
        const select = 'SELECT CAST(chunk_data AS BLOB) FROM streams WHERE entry_id = ? AND chunk_number = ?';
        function* chunks(): Generator<Buffer> {
          for (const number of numbers) {
            const chunk = file.reading.prepare<[Buffer, number], Buffer>(select).pluck().get(id, number);
            if (chunk === undefined) throw entryGone();
            yield chunk;
          }
        }
        return Readable.from(chunks(), { objectMode: false });
      },

      remove(records) {
        file.change((db) => {
          for (const id of records.map(({ ref }) => Buffer.from(ref, 'hex'))) {
            db.prepare('DELETE FROM streams WHERE entry_id = ?').run(id);
            db.prepare('DELETE FROM entries WHERE id = ?').run(id);
          }
        });
      },

      /** hishel only marks what it deletes itself. */
      sweep: () =>
        file.change((db) =>
          db.exec(
            'DELETE FROM streams WHERE entry_id IN (SELECT id FROM entries WHERE deleted_at NOT NULL); DELETE FROM entries WHERE deleted_at NOT NULL',
          ),
        ),
      close: () => file.close(),
    };
  },
};

function describe({ data, createdAt, size, isWhole }: Row): Omit<ForeignRecord, 'ref'> {
  const entry = fieldsOf(data && decode(data, { maxArrayLength: MAX_MEMBERS, maxMapLength: MAX_MEMBERS }));
  const [request, response] = [fieldsOf(entry.request), fieldsOf(entry.response)];
  const status = statusOf(response.status_code);
  if (status === undefined) throw damaged('It holds no response.');
  const ttl = fieldsOf(request.extra).hishel_ttl;
  return {
    url: textOf(request.url),
    method: textOf(request.method),
    requestHeaders: headersByName(request.headers),
    status,
    headers: headersByName(response.headers),
    bodyForm: 'received',
    size,
    storedAt: timeOf(createdAt * 1000),
    toolExpiry: typeof ttl === 'number' ? timeOf((createdAt + ttl) * 1000) : undefined,
    problem: isWhole ? undefined : 'Its body was not stored to the end, so hishel does not use it.',
  };
}
