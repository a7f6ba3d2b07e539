import { PassThrough, type Readable } from 'node:stream';
import { messageOf } from '../../../shared/errors.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { Body, Entry, EntryWriter } from '../../store/store.ts';
import { joined, Superseded } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';
import type { Vet } from './vetting.ts';
import { MAX_VETTED_BYTES } from './vetting.ts';

/** A body up to this size is stored whether or not anyone reads it. */
const READ_AHEAD_BYTES = 1024 * 1024;

/** A reader that takes nothing for this long may be waiting for something that waits for this body. */
const STALLED_AFTER_MS = 100;

interface RecordingHooks {
  isDoubtful: (() => boolean) | undefined;
  /** Is shown the whole body before it is committed. */
  vet: Vet | undefined;
  onStored(entry: Entry): Awaitable<void>;
  onNotStored(reason: Reason): void;
  /** The reader has stopped taking bytes, so the end may be far off. */
  onStalled(): void;
}

/**
 * Passes `body` on while it writes it to the store, and commits only at its end, so that a body
 * cut short leaves nothing. A store that fails costs the entry, never the response.
 */
export async function record(
  body: Body,
  openWriter: () => EntryWriter,
  hooks: RecordingHooks,
): Promise<Body> {
  const recording = new Recording(openWriter, hooks);
  if (!Buffer.isBuffer(body)) return tee(body, recording, hooks);
  await recording.append(body);
  await recording.commit();
  return body;
}

function tee(source: Readable, recording: Recording, { onStalled }: RecordingHooks): Readable {
  const output = new PassThrough({ readableHighWaterMark: READ_AHEAD_BYTES });
  async function pump(): Promise<void> {
    for await (const chunk of source) {
      await recording.append(chunk);
      if (!output.write(chunk)) await room(output, onStalled);
    }
    await recording.commit();
    output.end();
  }
  pump().catch(async (error: Error) => {
    await recording.abandon({ code: 'incomplete' });
    output.destroy(error);
  });
  // A failure waits in the stream for its reader. Unheard, it would end the process.
  return output.on('error', () => {}).once('close', () => source.destroy());
}

function room(output: PassThrough, onStalled: () => void): Promise<void> {
  return new Promise((resolve) => {
    if (output.destroyed) return resolve();
    const stall = setTimeout(onStalled, STALLED_AFTER_MS);
    const proceed = (): void => {
      clearTimeout(stall);
      output.off('drain', proceed).off('close', proceed);
      resolve();
    };
    output.on('drain', proceed).on('close', proceed);
  });
}

/** An entry being written. After its first failure it takes everything and does nothing. */
class Recording {
  readonly #openWriter: () => EntryWriter;
  readonly #hooks: RecordingHooks;
  #writer: EntryWriter | undefined;
  #isOver = false;
  /** The body so far, while it is to be vetted and is small enough for that. */
  #held: Buffer[] | undefined;
  #size = 0;

  constructor(openWriter: () => EntryWriter, hooks: RecordingHooks) {
    this.#openWriter = openWriter;
    this.#hooks = hooks;
    this.#held = hooks.vet && [];
  }

  append(chunk: Buffer): Promise<void> {
    this.#size += chunk.length;
    if (this.#size > MAX_VETTED_BYTES) this.#held = undefined;
    this.#held?.push(chunk);
    return this.#attempt((writer) => writer.append(chunk));
  }

  commit(): Promise<void> {
    return this.#attempt(async (writer) => {
      if (this.#hooks.isDoubtful?.()) return this.abandon({ code: 'doubtful' });
      const objection = this.#held && (await this.#hooks.vet?.(joined(this.#held)));
      if (objection) return this.abandon(objection);
      const entry = await writer.commit();
      this.#isOver = true;
      await this.#hooks.onStored(entry);
    });
  }

  async abandon(reason: Reason): Promise<void> {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#hooks.onNotStored(reason);
    try {
      await this.#writer?.discard();
    } catch {
      // The store sweeps up what is left later.
    }
  }

  async #attempt(write: (writer: EntryWriter) => Awaitable<void>): Promise<void> {
    if (this.#isOver) return;
    try {
      this.#writer ??= this.#openWriter();
      await write(this.#writer);
    } catch (error) {
      await this.abandon(
        error instanceof Superseded
          ? { code: 'superseded' }
          : { code: 'store-failed', cause: messageOf(error) },
      );
    }
  }
}
