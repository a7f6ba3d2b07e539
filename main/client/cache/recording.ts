import { PassThrough, type Readable } from 'node:stream';
import { messageOf } from '../../../shared/errors.ts';
import { firstHeader } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { isSoapFault } from '../../content/soap.ts';
import type { Body, Entry, EntryWriter, NewEntry } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';
import { readAll } from '../body.ts';
import { contentCodings, decodeBody } from '../decoding/decoding.ts';

/** A body up to this size is stored whether or not anyone reads it. */
const READ_AHEAD_BYTES = 1024 * 1024;

/** A reader that takes nothing for this long may be waiting for something that waits for this body. */
const STALLED_AFTER_MS = 100;

interface RecordingHooks {
  /** Is asked at the body's end for a reason not to store it after all. */
  veto(): Reason | undefined;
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

  constructor(openWriter: () => EntryWriter, hooks: RecordingHooks) {
    this.#openWriter = openWriter;
    this.#hooks = hooks;
  }

  append(chunk: Buffer): Promise<void> {
    return this.#attempt((writer) => writer.append(chunk));
  }

  commit(): Promise<void> {
    const objection = this.#hooks.veto();
    if (objection !== undefined) return this.abandon(objection);
    return this.#attempt(async (writer) => {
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
      await this.abandon({ code: 'store-failed', cause: messageOf(error) });
    }
  }
}

/** A larger body is taken on trust, rather than held in memory. */
const MAX_CHECKED_BYTES = 8 * 1024 * 1024;

/**
 * `writer`, but it commits no SOAP fault, and no body that fails to decompress in place of one that
 * may. Where neither can happen it is `writer` itself, so that a first miss pays nothing.
 */
export function checkedWriter(writer: EntryWriter, entry: NewEntry, isReplacement: boolean): EntryWriter {
  const codings = contentCodings(entry.headers);
  const isPost = entry.forced?.kind === 'post';
  if (!isPost && !(isReplacement && codings.length > 0)) return writer;
  let held: Buffer[] | undefined = [];
  let size = 0;
  return {
    append(chunk) {
      size += chunk.length;
      if (size > MAX_CHECKED_BYTES) held = undefined;
      held?.push(chunk);
      return writer.append(chunk);
    },
    async commit() {
      const body = held && (await readAll(decodeBody(Buffer.concat(held), codings)));
      if (body && isPost && isSoapFault(body, firstHeader(entry.headers, 'content-type')))
        throw new Error('the reply is a SOAP fault.');
      return writer.commit();
    },
    discard: () => writer.discard(),
  };
}
