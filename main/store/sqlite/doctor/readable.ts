import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { HealthReport } from '../../../../shared/contract/space.ts';
import { DamagedCacheError } from '../../../../shared/errors.ts';
import { decodeHead, type Head } from '../../head.ts';
import type { BodyColumns } from '../bodies.ts';
import { UnreadableBody, verifiedChunks } from '../bodies.ts';
import { Connection } from '../connection.ts';
import { openDatabase } from '../database.ts';
import { connect, type Database } from '../driver.ts';
import { HEADER_BYTES } from '../file-header.ts';
import { openCopy } from './copy.ts';
import { isDamage } from './damage.ts';

const PAGE_SIZE_OFFSET = 16;
const PAGE_COUNT_OFFSET = 28;

interface ReadableCache {
  /** `undefined` if not even the list of tables can be read. */
  db: Database | undefined;
  /** Whether `db` is a mended copy, because the file itself does not open. */
  isRepaired: boolean;
}

/** As much of a cache as SQLite can be made to read. A damaged file is never written to. */
export function openReadable(path: string): ReadableCache {
  try {
    return { db: openDatabase(path, { create: false }), isRepaired: false };
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  try {
    return { db: openCopy(path, openRepaired), isRepaired: true };
  } catch (error) {
    if (!isDamage(error)) throw error;
    return { db: undefined, isRepaired: true };
  }
}

/** Tries the file's own start, then a new cache's header, and then a new cache's whole first page. */
function openRepaired(copy: string): Database {
  const page = firstPageOfNewCache(`${copy}.new`);
  let failure: unknown;
  for (const graft of [0, HEADER_BYTES, page.length]) {
    mend(copy, page.subarray(0, graft), page.length);
    const db = connect(copy, { readonly: true });
    try {
      // Has SQLite pass over the parts of the schema that it cannot read.
      db.unsafeMode().pragma('writable_schema = ON');
      db.prepare('SELECT 1 FROM entries, responses, chunks');
      return db;
    } catch (error) {
      db.close();
      failure = error;
    }
  }
  throw new DamagedCacheError(copy, failure);
}

function firstPageOfNewCache(path: string): Buffer {
  openDatabase(path, { create: true }).close();
  const bytes = fs.readFileSync(path);
  return bytes.subarray(0, bytes.readUInt16BE(PAGE_SIZE_OFFSET));
}

/** Drops a partial last page, which SQLite would fill with zeros, and has the header count the pages that are left. */
function mend(path: string, start: Buffer, pageBytes: number): void {
  const file = fs.openSync(path, 'r+');
  try {
    const pages = Math.max(1, Math.floor(fs.fstatSync(file).size / pageBytes));
    const count = Buffer.alloc(4);
    count.writeUInt32BE(pages);
    fs.ftruncateSync(file, pages * pageBytes);
    fs.writeSync(file, start, 0, start.length, 0);
    fs.writeSync(file, count, 0, count.length, PAGE_COUNT_OFFSET);
  } finally {
    fs.closeSync(file);
  }
}

const ROWS_BETWEEN_PAUSES = 200;

interface Row {
  id: number;
  key: string;
  variant: string;
  response_id: number;
  size: number;
  expiry_override: number | null;
  used_at: number;
  hits: number;
  pinned: number;
}

interface SoundResponse {
  row: Row;
  head: Head;
  body: Iterable<Buffer>;
}

interface SoundEntry extends SoundResponse {
  /** Its sound versions, the oldest first. */
  versions: SoundResponse[];
}

/** Reads every entry that can still be reached, to its last byte, and hands the sound ones to `visit`. */
export async function checkEntries(
  db: Database,
  signal: AbortSignal | undefined,
  visit?: (entry: SoundEntry) => void | Promise<void>,
): Promise<Pick<HealthReport, 'sound' | 'unreadableHeads' | 'brokenBodies'>> {
  const sql = new Connection(db);
  // A mended copy may be of format 1, or have lost the table.
  const hasVersions =
    unlessDamaged(() => sql.row("SELECT 1 FROM sqlite_schema WHERE name = 'versions'")) !== undefined;
  const found = { sound: 0, unreadableHeads: 0, brokenBodies: 0 };

  function check(row: Row): SoundResponse | undefined {
    const columns = unlessDamaged(() =>
      sql.row<BodyColumns & { head: unknown }>('SELECT * FROM responses WHERE id = ?', row.response_id),
    );
    const head = decodeHead(columns?.head);
    const body = (): Iterable<Buffer> => verifiedChunks(() => sql, row.response_id, row.size, columns);
    if (head === undefined || !URL.canParse(head.url)) found.unreadableHeads++;
    else if (!isWhole(body())) found.brokenBodies++;
    else return { row, head, body: body() };
    return undefined;
  }

  let count = 0;
  for (const row of reachableRows(db)) {
    if (count++ % ROWS_BETWEEN_PAUSES === 0) await setImmediate(undefined, { signal });
    const earlier = hasVersions
      ? unlessDamaged(() => sql.rows<Row>('SELECT * FROM versions WHERE entry_id = ? ORDER BY id', row.id))
      : [];
    const versions = (earlier ?? []).flatMap(
      (version) => check({ ...row, ...version, expiry_override: null }) ?? [],
    );
    const current = check(row);
    if (current !== undefined) found.sound++;
    // Of an entry whose current response is lost, the latest sound one is rescued, as stale.
    const rescued = current ?? versions.pop();
    if (rescued === undefined) continue;
    await visit?.({
      ...rescued,
      row: current ? row : { ...rescued.row, expiry_override: rescued.head.responseTimeMs },
      versions,
    });
  }
  return found;
}

export function unlessDamaged<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (!isDamage(error)) throw error;
    return undefined;
  }
}

/** Steps over damaged pages, in strides that grow with the gap, since nothing says where it ends. */
function* reachableRows(db: Database): Generator<Row> {
  const next = db.prepare<[number], Row>('SELECT * FROM entries WHERE id > ? ORDER BY id LIMIT 1');
  for (let lastId = 0, gap = 0; lastId + gap < Number.MAX_SAFE_INTEGER; ) {
    const rows = unlessDamaged(() => next.all(lastId + gap));
    if (rows?.length === 0) return;
    const row = rows?.[0];
    if (row === undefined || row.id <= lastId + gap) {
      gap += 1 + Math.floor(gap / 64);
      continue;
    }
    if (typeof row.key === 'string' && typeof row.variant === 'string') yield row;
    [lastId, gap] = [row.id, 0];
  }
}

function isWhole(chunks: Iterable<Buffer>): boolean {
  try {
    for (const _ of chunks);
    return true;
  } catch (error) {
    if (!(error instanceof UnreadableBody || isDamage(error))) throw error;
    return false;
  }
}
