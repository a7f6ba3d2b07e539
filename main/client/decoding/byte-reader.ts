import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { EMPTY_BODY } from '../body.ts';

export type Chunks = AsyncIterable<Buffer>;

/** Reads chunks by the byte, so that no result depends on where the network or the store has cut them. */
export class ByteReader {
  /** Whether the source has failed, which is no fault of the bytes. */
  hasFailed = false;
  /** The last four bytes that the source has given. */
  tail: Buffer = EMPTY_BODY;
  readonly #source: AsyncIterator<Buffer>;
  #held: Buffer = EMPTY_BODY;

  constructor(source: Chunks) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or fewer at the end. They stay to be read. */
  async peek(length: number): Promise<Buffer> {
    while (this.#held.length < length) {
      const next = await this.#source.next().catch((error: unknown) => {
        this.hasFailed = true;
        throw error;
      });
      if (next.done) break;
      this.tail = Buffer.concat([this.tail, next.value.subarray(-4)]).subarray(-4);
      this.#held = this.#held.length === 0 ? next.value : Buffer.concat([this.#held, next.value]);
    }
    return this.#held.subarray(0, length);
  }

  /** Exactly `length` bytes. */
  async take(length: number): Promise<Buffer> {
    const bytes = await this.takeUpTo(length);
    if (bytes.length < length) throw new Error('it is cut short');
    return bytes;
  }

  async takeUpTo(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.#held = this.#held.subarray(bytes.length);
    return bytes;
  }

  /** Whatever is at hand, or `undefined` at the end. */
  async next(): Promise<Buffer | undefined> {
    await this.peek(1);
    return this.#held.length === 0 ? undefined : this.takeUpTo(this.#held.length);
  }

  unread(bytes: Buffer): void {
    this.#held = this.#held.length === 0 ? bytes : Buffer.concat([bytes, this.#held]);
  }
}

/** Feeds `decoder` until its stream or the input ends. What it does not take stays in `input`. */
export async function* decompress(input: ByteReader, decoder: Transform & Zlib): Chunks {
  async function feed(): Promise<void> {
    for (let chunk = await input.next(); chunk; chunk = await input.next()) {
      const before = decoder.bytesWritten;
      await new Promise((resolve) => decoder.write(chunk, resolve));
      const taken = decoder.bytesWritten - before;
      if (taken < chunk.length || decoder.destroyed) return input.unread(chunk.subarray(taken));
    }
    decoder.end();
  }
  const feeding = feed().catch((error: Error) => void decoder.destroy(error));
  try {
    yield* decoder.iterator({ destroyOnReturn: false });
    await feeding;
  } finally {
    decoder.destroy();
  }
}
