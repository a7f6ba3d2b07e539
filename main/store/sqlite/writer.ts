import type { Entry, EntryWriter, NewEntry } from '../store.ts';
import { type Bodies, CHUNK_BYTES } from './bodies.ts';

/** A body that has arrived whole: the chunks written under `responseId`, if any, and then `tail`. */
export interface ArrivedBody {
  responseId: number | undefined;
  tail: Buffer;
  size: number;
}

/** Holds a small body in memory, so that it costs one transaction, and spills a large one chunk by chunk. */
export class ChunkedWriter implements EntryWriter {
  readonly #entry: NewEntry;
  readonly #bodies: Bodies;
  readonly #save: (entry: NewEntry, body: ArrivedBody) => Entry;
  #responseId: number | undefined;
  #held: Buffer[] = [];
  #spilledBytes = 0;
  #size = 0;

  constructor(entry: NewEntry, bodies: Bodies, save: (entry: NewEntry, body: ArrivedBody) => Entry) {
    this.#entry = entry;
    this.#bodies = bodies;
    this.#save = save;
  }

  append(chunk: Buffer): void {
    this.#held.push(chunk);
    this.#size += chunk.length;
    if (this.#size - this.#spilledBytes < CHUNK_BYTES) return;

    this.#responseId ??= this.#bodies.start(this.#entry.responseTimeMs);
    let rest = Buffer.concat(this.#held);
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      this.#bodies.addChunk(this.#responseId, this.#spilledBytes, rest.subarray(0, CHUNK_BYTES));
      this.#spilledBytes += CHUNK_BYTES;
    }
    this.#held = [rest];
  }

  commit(): Entry {
    return this.#save(this.#entry, {
      responseId: this.#responseId,
      tail: Buffer.concat(this.#held),
      size: this.#size,
    });
  }

  discard(): void {
    this.#held = [];
    if (this.#responseId !== undefined) this.#bodies.discard(this.#responseId);
  }
}
