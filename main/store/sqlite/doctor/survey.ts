import { setImmediate } from 'node:timers/promises';
import { decodeHead, type Head } from '../../head.ts';
import type { Database } from '../driver.ts';
import { isDamage } from './damage.ts';

const ROWS_BETWEEN_PAUSES = 200;

export interface Row {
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

interface Survivor {
  row: Row;
  head: Head;
  body: Iterable<Buffer>;
}

export interface Survey {
  /** Entries with readable headers and a whole body. */
  sound: number;
  unreadableHeads: number;
  /** Entries whose body is missing, short or unreadable. */
  brokenBodies: number;
}

/** Reads every entry that can still be reached, to its last byte, and hands the sound ones to `visit`. */
export async function survey(
  db: Database,
  signal: AbortSignal | undefined,
  visit?: (survivor: Survivor) => void | Promise<void>,
): Promise<Survey> {
  const headOf = db.prepare<[number]>('SELECT head FROM responses WHERE id = ?').pluck();
  const chunkAt = db
    .prepare<[number, number]>('SELECT data FROM chunks WHERE response_id = ? AND position = ?')
    .pluck();

  function* bodyOf({ response_id, size }: Row): Generator<Buffer> {
    for (let position = 0; position < size; ) {
      const chunk = unlessDamaged(() => chunkAt.get(response_id, position));
      if (!Buffer.isBuffer(chunk) || chunk.length === 0) return;
      position += chunk.length;
      yield chunk;
    }
  }

  const found = { sound: 0, unreadableHeads: 0, brokenBodies: 0 };
  let count = 0;
  for (const row of reachableRows(db)) {
    if (count++ % ROWS_BETWEEN_PAUSES === 0) await setImmediate(undefined, { signal });
    const head = decodeHead(unlessDamaged(() => headOf.get(row.response_id)));
    if (head === undefined || !URL.canParse(head.url)) found.unreadableHeads++;
    else if (lengthOf(bodyOf(row)) !== row.size) found.brokenBodies++;
    else {
      found.sound++;
      await visit?.({ row, head, body: bodyOf(row) });
    }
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

function lengthOf(chunks: Iterable<Buffer>): number {
  let length = 0;
  for (const chunk of chunks) length += chunk.length;
  return length;
}
