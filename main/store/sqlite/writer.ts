import { getHeader } from '../../../shared/headers.ts';
import type { Entry, EntryWriter, NewEntry } from '../store.ts';
import { type Bodies, CHUNK_BYTES } from './bodies.ts';

/** A body that has arrived whole: the chunks written under `responseId`, if any, and then `tail`. */
export interface ArrivedBody {
  responseId: number | undefined;
  tail: Buffer;
  size: number;
}

export interface Destination {
  bodies: Bodies;
  /** Throws if a body of this size may not be kept, as `save` does. */
  checkFits(size: number): void;
  save(entry: NewEntry, body: ArrivedBody): Entry;
}

/** Holds a small body in memory, so that it costs one transaction, and spills a large one chunk by chunk. */
export class ChunkedWriter implements EntryWriter {
  readonly #entry: NewEntry;
  readonly #destination: Destination;
  #responseId: number | undefined;
  #held: Buffer[] = [];
  #spilledBytes = 0;
  #size = 0;

  constructor(entry: NewEntry, destination: Destination) {
    this.#entry = entry;
    this.#destination = destination;
  }

  append(chunk: Buffer): void {
    this.#held.push(chunk);
    this.#size += chunk.length;
    if (this.#size - this.#spilledBytes < CHUNK_BYTES) return;

    const { bodies, checkFits } = this.#destination;
    // A body that announces its length is refused before any of it is written.
    checkFits(Math.max(this.#size, Number(getHeader(this.#entry.headers, 'content-length')) || 0));
    this.#responseId ??= bodies.start(this.#entry.responseTimeMs);
    let rest = Buffer.concat(this.#held);
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      bodies.addChunk(this.#responseId, this.#spilledBytes, rest.subarray(0, CHUNK_BYTES));
      this.#spilledBytes += CHUNK_BYTES;
    }
    this.#held = [rest];
  }

  commit(): Entry {
    return this.#destination.save(this.#entry, {
      responseId: this.#responseId,
      tail: Buffer.concat(this.#held),
      size: this.#size,
    });
  }

  discard(): void {
    this.#held = [];
    if (this.#responseId !== undefined) this.#destination.bodies.discard(this.#responseId);
  }
}
