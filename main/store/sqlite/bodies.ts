import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { CachescopeError } from '../../../shared/errors.ts';
import { DAY_MS } from '../../../shared/format.ts';
import type { Body } from '../store.ts';
import { joined } from '../store.ts';
import type { Awaitable } from '../throttle-log.ts';
import type { Connection } from './connection.ts';

/** A body is written and read in pieces of this size, so that none has to fit in memory. */
export const CHUNK_BYTES = 1024 * 1024;
/** Up to this size a body is in its response's row, which spares a write two pages. A 304 rewrites that row. */
const INLINE_BYTES = 64 * 1024;
/** A download that has not finished after this long belongs to a process that died. */
const ABANDONED_AFTER_MS = DAY_MS;
/** A snapshot keeps the log from being emptied, so a reader that has stopped for this long loses it. */
const SNAPSHOT_IDLE_MS = 10 * 60 * 1000;
const CHECKSUM_DIGITS = 8;

const SELECT_BODY = 'SELECT checksums, body FROM responses WHERE id = ?';
const SELECT_CHUNK = 'SELECT data FROM chunks WHERE response_id = ? AND position = ?';
const INSERT_CHUNK = 'INSERT INTO chunks (response_id, position, data) VALUES (?, ?, ?)';

export function checksumOf(bytes: Buffer): string {
  return crc32(bytes).toString(16).padStart(CHECKSUM_DIGITS, '0');
}

export class UnreadableBody extends CachescopeError {
  constructor() {
    super('CACHE_UNAVAILABLE', 'The stored body is damaged, or has been removed. Fetch it again.');
  }
}

export interface BodyColumns {
  /** `null` for what a release without checksums wrote after the file was migrated. */
  checksums?: string | null;
  body?: Buffer | null;
}

/** The pieces of a body, each one verified. It throws an UnreadableBody at the first that is missing or wrong. */
export function* verifiedChunks(
  sql: () => Connection,
  responseId: number,
  size: number,
  columns: BodyColumns | undefined,
): Generator<Buffer, undefined> {
  for (let position = 0; position === 0 || position < size; position += CHUNK_BYTES) {
    const chunk = verifiedChunk(sql(), responseId, size, columns, position);
    if (chunk === undefined) throw new UnreadableBody();
    yield chunk;
  }
}

function verifiedChunk(
  sql: Connection,
  responseId: number,
  size: number,
  columns: BodyColumns | undefined,
  position: number,
): Buffer | undefined {
  const chunk = columns?.body ?? sql.value(SELECT_CHUNK, responseId, position);
  if (!Buffer.isBuffer(chunk) || chunk.length !== Math.min(CHUNK_BYTES, size - position)) return undefined;
  const isSound =
    columns?.checksums?.startsWith(checksumOf(chunk), (position / CHUNK_BYTES) * CHECKSUM_DIGITS) ?? true;
  return isSound ? chunk : undefined;
}

/** Reads the bodies of one file. */
export class BodyReader {
  readonly #sql: Connection;
  readonly #releases = new Set<() => void>();
  /** The large bodies that have been read through once. */
  readonly #verified = new Set<number>();

  constructor(sql: Connection) {
    this.#sql = sql;
  }

  get isBusy(): boolean {
    return this.#releases.size > 0;
  }

  /** Gives `undefined` if the body has gone, or is damaged. */
  read(responseId: number, size: number, columns?: BodyColumns): Awaitable<Body | undefined> {
    if (size > CHUNK_BYTES) return this.#stream(responseId, size);
    return verifiedChunk(this.#sql, responseId, size, columns ?? this.#sql.row(SELECT_BODY, responseId), 0);
  }

  close(): void {
    for (const release of this.#releases) release();
  }

  /** Reads from a snapshot, so that whatever happens to the entry, its reader gets the body that it began. */
  async #stream(responseId: number, size: number): Promise<Readable | undefined> {
    const snapshot = this.#sql.snapshot();
    let sql = snapshot ?? this.#sql;
    const release = (): void => {
      clearTimeout(idle);
      this.#releases.delete(release);
      snapshot?.db.close();
      sql = this.#sql;
    };
    const idle = setTimeout(release, SNAPSHOT_IDLE_MS).unref();
    this.#releases.add(release);
    try {
      const columns = sql.row<BodyColumns>(SELECT_BODY, responseId);
      if (columns === undefined) throw new UnreadableBody();
      const chunks = (): Iterable<Buffer> =>
        verifiedChunks(
          () => {
            idle.refresh();
            return sql;
          },
          responseId,
          size,
          columns,
        );
      // Damage that showed only halfway could no longer become a miss.
      if (!this.#verified.has(responseId)) for (const _ of chunks()) await setImmediate();
      this.#verified.add(responseId);
      return Readable.from(chunks(), { objectMode: false })
        .once('close', release)
        .once('error', () => this.#verified.delete(responseId));
    } catch (error) {
      release();
      if (error instanceof UnreadableBody) return undefined;
      throw error;
    }
  }
}

/** A body that is arriving. A small one waits in memory, and a large one is written chunk by chunk. */
export class IncomingBody {
  size = 0;
  readonly #sql: Connection;
  readonly #startedAtMs: number;
  #responseId: number | undefined;
  #held: Buffer[] = [];
  #writtenBytes = 0;
  #checksums = '';

  constructor(sql: Connection, startedAtMs: number) {
    this.#sql = sql;
    this.#startedAtMs = startedAtMs;
  }

  /** The bytes that `finish` has yet to write. */
  get heldBytes(): number {
    return this.size - this.#writtenBytes;
  }

  /** `checkFits` is asked before anything is written, and throws if the body may not be kept. */
  append(chunk: Buffer, checkFits: () => void): void {
    this.#held.push(chunk);
    this.size += chunk.length;
    if (this.heldBytes <= CHUNK_BYTES) return;
    checkFits();
    this.#responseId ??= this.#sql.write(() => this.#start());
    let rest = Buffer.concat(this.#held);
    for (; rest.length > CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      const whole = rest.subarray(0, CHUNK_BYTES);
      this.#sql.write(() => this.#sql.run(INSERT_CHUNK, this.#responseId, this.#writtenBytes, whole));
      this.#writtenBytes += CHUNK_BYTES;
      this.#checksums += checksumOf(whole);
    }
    this.#held = [rest];
  }

  /** Saves the rest with the response's head, in the caller's transaction. */
  finish(head: string): { responseId: number; checksums: string } {
    const sql = this.#sql;
    const rest = joined(this.#held);
    const checksums = this.#checksums + checksumOf(rest);
    const isInline = this.size <= INLINE_BYTES;
    const pendingId = this.#responseId;
    const setHead = 'UPDATE responses SET head = ?, checksums = ?, pending_since = NULL WHERE id = ?';
    if (pendingId !== undefined && sql.run(setHead, head, checksums, pendingId).changes === 0)
      throw new CachescopeError('CACHE_UNAVAILABLE', 'The cache was cleared while the body was arriving.');
    const insert = 'INSERT INTO responses (head, checksums, body) VALUES (?, ?, ?)';
    const responseId =
      pendingId ?? Number(sql.run(insert, head, checksums, isInline ? rest : null).lastInsertRowid);
    if (!isInline) sql.run(INSERT_CHUNK, responseId, this.#writtenBytes, rest);
    return { responseId, checksums };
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
