import { Readable } from 'node:stream';
import { CachescopeError } from '../../shared/errors.ts';
import { formatBytes } from '../../shared/format.ts';
import type { Body } from '../store/store.ts';
import { SHARED_MEMORY } from '../store/store.ts';
import type { Awaitable } from '../store/throttle-log.ts';

export const EMPTY_BODY = Buffer.alloc(0);

/** More than this of an unwanted body is not worth reading to save its connection. */
const MAX_DRAINED_BYTES = 1024 * 1024;

export function tooLarge(maxBytes: number): CachescopeError {
  return new CachescopeError(
    'BODY_TOO_LARGE',
    `The body decodes to more than the limit of ${formatBytes(maxBytes)}. If you trust it, raise maxDecodedBytes.`,
  );
}

export async function readAll(body: Body, maxBytes = Infinity): Promise<Buffer> {
  if (Buffer.isBuffer(body)) {
    if (body.length > maxBytes) throw tooLarge(maxBytes);
    return body;
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

/** The bytes of a stream that has at most `maxBytes`. A longer one stays a stream, with nothing lost. */
export async function gather(body: Readable, maxBytes: number): Promise<Body> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body.iterator({ destroyOnReturn: false })) {
    chunks.push(Buffer.from(chunk));
    size += chunk.length;
    if (size <= maxBytes) continue;
    return mapStream(body, async function* (rest) {
      yield* chunks;
      yield* rest;
    });
  }
  return Buffer.concat(chunks);
}

export function toStream(body: Body): Readable {
  return Buffer.isBuffer(body) ? Readable.from(body.length > 0 ? [body] : [], { objectMode: false }) : body;
}

/** Reads a body that nobody wants, so that it can be stored and its connection used again. */
export async function drain(body: Body): Promise<void> {
  // Its headers are all that the caller needs, so a body that fails costs only the entry.
  await readAll(body, MAX_DRAINED_BYTES).catch(() => undefined);
}

export function discard(body: Body | undefined): void {
  if (body instanceof Readable) body.destroy();
}

/** Runs a caller's code while `body` has no reader yet. If that fails, nobody else would free its connection. */
export async function discardOnFailure(body: Body, work: () => Awaitable<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    discard(body);
    throw error;
  }
}

/** A stream of what `transform` makes of `source`. Destroying it destroys `source`, even before the first read. */
export function mapStream(
  source: Readable,
  transform: (source: Readable) => AsyncIterable<Buffer>,
): Readable {
  const mapped = Readable.from(transform(source), { objectMode: false });
  const destroy = mapped._destroy;
  mapped._destroy = (error, callback) => {
    // First, since the generator may be waiting on it and cannot be stopped until it yields.
    source.destroy();
    destroy.call(mapped, error, callback);
  };
  return mapped;
}

/** For a body on its way to a user's code, which may write to bytes that the store still holds. */
export function ownCopy(body: Body): Body {
  return Buffer.isBuffer(body) && SHARED_MEMORY.has(body.buffer) ? Buffer.from(body) : body;
}
