import { PassThrough, type Readable } from 'node:stream';
import { messageOf } from '../../../shared/errors.ts';
import type { Reason } from '../../../shared/reasons.ts';
import type { Awaitable, Body, Entry, EntryWriter } from '../../store/store.ts';
import { toStream } from '../body.ts';

/** A body up to this size is stored whether or not anyone reads it. */
const READ_AHEAD_BYTES = 1024 * 1024;

/** A reader that takes nothing for this long may be waiting for something that waits for this body. */
const STALLED_AFTER_MS = 100;

export interface RecordingHooks {
  onStored(entry: Entry): Awaitable<void>;
  onNotStored(reason: Reason): void;
  /** The reader has stopped taking bytes, so the end may be far off. */
  onStalled(): void;
}

/**
 * Passes `body` on while it writes it to the store, and commits only at its end, so that a body
 * cut short leaves nothing. A store that fails costs the entry, never the response.
 */
export function record(body: Body, openWriter: () => EntryWriter, hooks: RecordingHooks): Readable {
  return new Recording(toStream(body), openWriter, hooks).output;
}

class Recording {
  readonly output = new PassThrough({ readableHighWaterMark: READ_AHEAD_BYTES });
  readonly #hooks: RecordingHooks;
  #writer: EntryWriter | undefined;

  constructor(source: Readable, openWriter: () => EntryWriter, hooks: RecordingHooks) {
    this.#hooks = hooks;
    try {
      this.#writer = openWriter();
    } catch (error) {
      hooks.onNotStored({ code: 'store-failed', cause: messageOf(error) });
    }
    // A failure waits in the stream for its reader. Unheard, it would end the process.
    this.output.on('error', () => {}).once('close', () => source.destroy());
    void this.#pump(source);
  }

  async #pump(source: Readable): Promise<void> {
    try {
      for await (const chunk of source) {
        await this.#attempt((writer) => writer.append(chunk));
        if (!this.output.write(chunk)) await this.#room();
      }
      await this.#attempt(async (writer) => {
        const entry = await writer.commit();
        this.#writer = undefined;
        await this.#hooks.onStored(entry);
      });
      this.output.end();
    } catch (error) {
      await this.#abandon({ code: 'incomplete' });
      this.output.destroy(error as Error);
    }
  }

  #room(): Promise<void> {
    const { output } = this;
    return new Promise((resolve) => {
      if (output.destroyed) return resolve();
      const stall = setTimeout(this.#hooks.onStalled, STALLED_AFTER_MS);
      const proceed = (): void => {
        clearTimeout(stall);
        output.off('drain', proceed).off('close', proceed);
        resolve();
      };
      output.on('drain', proceed).on('close', proceed);
    });
  }

  async #attempt(write: (writer: EntryWriter) => Awaitable<void>): Promise<void> {
    try {
      if (this.#writer) await write(this.#writer);
    } catch (error) {
      await this.#abandon({ code: 'store-failed', cause: messageOf(error) });
    }
  }

  async #abandon(reason: Reason): Promise<void> {
    const writer = this.#writer;
    if (writer === undefined) return;
    this.#writer = undefined;
    this.#hooks.onNotStored(reason);
    try {
      await writer.discard();
    } catch {
      // The store sweeps up what is left later.
    }
  }
}
