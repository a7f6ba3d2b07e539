import { Readable } from 'node:stream';
import { CachescopeError } from '../../../shared/errors.ts';
import type { Body } from '../store.ts';
import type { Connection } from './connection.ts';

/** A body is written and read in pieces of this size, so that none has to fit in memory. */
export const CHUNK_BYTES = 1024 * 1024;
/** A download that has not finished after this long belongs to a process that died. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

const SELECT_CHUNK = 'SELECT data FROM chunks WHERE response_id = ? AND position = ?';
const INSERT_CHUNK = 'INSERT INTO chunks (response_id, position, data) VALUES (?, ?, ?)';

/** Gives `undefined` if the body has gone, or is damaged. */
export function readBody(sql: Connection, responseId: number, size: number): Body | undefined {
  const first = sql.value<Buffer>(SELECT_CHUNK, responseId, 0);
  if (first === undefined || first.length === size) return first;
  if (first.length < CHUNK_BYTES || first.length > size) return undefined;

  function* chunks(): Generator<Buffer> {
    for (let position = 0; position < size; ) {
      const chunk = position === 0 ? first : sql.value<Buffer>(SELECT_CHUNK, responseId, position);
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
  return Readable.from(chunks(), { objectMode: false });
}

/** A body that is arriving. A small one waits in memory, and a large one is written chunk by chunk. */
export class IncomingBody {
  size = 0;
  readonly #sql: Connection;
  readonly #startedAtMs: number;
  #responseId: number | undefined;
  #held: Buffer[] = [];
  #writtenBytes = 0;

  constructor(sql: Connection, startedAtMs: number) {
    this.#sql = sql;
    this.#startedAtMs = startedAtMs;
  }

  /** `checkFits` is asked before anything is written, and throws if the body may not be kept. */
  append(chunk: Buffer, checkFits: () => void): void {
    this.#held.push(chunk);
    this.size += chunk.length;
    if (this.size - this.#writtenBytes < CHUNK_BYTES) return;
    checkFits();
    this.#responseId ??= this.#sql.write(() => this.#start());
    let rest = Buffer.concat(this.#held);
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      const whole = rest.subarray(0, CHUNK_BYTES);
      this.#sql.write(() => this.#sql.run(INSERT_CHUNK, this.#responseId, this.#writtenBytes, whole));
      this.#writtenBytes += CHUNK_BYTES;
    }
    this.#held = [rest];
  }

  /** Saves the rest with the response's head, in the caller's transaction, and gives the response's id. */
  finish(head: string): number {
    const pendingId = this.#responseId;
    const setHead = 'UPDATE responses SET head = ?, pending_since = NULL WHERE id = ?';
    if (pendingId !== undefined && this.#sql.run(setHead, head, pendingId).changes === 0)
      throw new CachescopeError('CACHE_UNAVAILABLE', 'The cache was cleared while the body was arriving.');
    const id = pendingId ?? this.#sql.run('INSERT INTO responses (head) VALUES (?)', head).lastInsertRowid;
    this.#sql.run(INSERT_CHUNK, id, this.#writtenBytes, Buffer.concat(this.#held));
    return Number(id);
  }

  discard(): void {
    this.#held = [];
    if (this.#responseId === undefined) return;
    this.#sql.write(() => this.#sql.run('DELETE FROM responses WHERE id = ?', this.#responseId));
  }

  /** Makes a response at which no entry points yet. */
  #start(): number {
    this.#sql.run('DELETE FROM responses WHERE pending_since < ?', this.#startedAtMs - ABANDONED_AFTER_MS);
    const insert = 'INSERT INTO responses (pending_since) VALUES (?)';
    return Number(this.#sql.run(insert, this.#startedAtMs).lastInsertRowid);
  }
}
