import { Readable } from 'node:stream';
import type { Statement } from 'better-sqlite3';
import { CachescopeError } from '../../../shared/errors.ts';
import type { Body } from '../store.ts';
import type { Database } from './driver.ts';

/** A body is written and read in pieces of this size, so that none has to fit in memory. */
export const CHUNK_BYTES = 1024 * 1024;

/** A download that has not finished after this long belongs to a process that died. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** The `responses` and `chunks` tables. */
export class Bodies {
  readonly #start: Statement<[number]>;
  readonly #addChunk: Statement<[number, number, Buffer]>;
  readonly #chunk: Statement<[number, number], Buffer>;
  readonly #discard: Statement<[number]>;
  readonly #sweep: Statement<[number]>;

  constructor(db: Database) {
    this.#start = db.prepare('INSERT INTO responses (pending_since) VALUES (?)');
    this.#addChunk = db.prepare('INSERT INTO chunks (response_id, position, data) VALUES (?, ?, ?)');
    this.#chunk = db
      .prepare<[number, number], Buffer>('SELECT data FROM chunks WHERE response_id = ? AND position = ?')
      .pluck();
    this.#discard = db.prepare('DELETE FROM responses WHERE id = ?');
    this.#sweep = db.prepare('DELETE FROM responses WHERE pending_since < ?');
  }

  /** Makes room for a body that arrives in several chunks. No entry points at it yet. */
  start(nowMs: number): number {
    this.#sweep.run(nowMs - ABANDONED_AFTER_MS);
    return Number(this.#start.run(nowMs).lastInsertRowid);
  }

  addChunk(responseId: number, position: number, data: Buffer): void {
    this.#addChunk.run(responseId, position, data);
  }

  discard(responseId: number): void {
    this.#discard.run(responseId);
  }

  read(responseId: number, size: number): Body | undefined {
    const first = this.#chunk.get(responseId, 0);
    if (first === undefined) return undefined;
    if (first.length === size) return first;
    if (first.length < CHUNK_BYTES || first.length > size) return undefined;
    return Readable.from(this.#chunks(responseId, first, size), { objectMode: false });
  }

  *#chunks(responseId: number, first: Buffer, size: number): Generator<Buffer> {
    yield first;
    for (let position = first.length; position < size; ) {
      const chunk = this.#chunk.get(responseId, position);
      if (!chunk?.length) {
        throw new CachescopeError(
          'CACHE_UNAVAILABLE',
          'The entry was removed while it was being read. Try again.',
        );
      }
      position += chunk.length;
      yield chunk;
    }
  }
}
