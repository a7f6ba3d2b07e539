import type { Writable } from 'node:stream';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { EMPTY_BODY } from '../body.ts';
import type { PipelineRequest } from '../messages.ts';
import type { Exchange } from './exchange.ts';

/** A long body goes in pieces, so that its progress shows and is not mistaken for silence. */
export const PIECE_BYTES = 64 * 1024;
/** Servers expect a length with these, even for no content. */
const METHODS_WITH_CONTENT = new Set(['POST', 'PUT', 'PATCH', 'QUERY', 'PROPFIND', 'PROPPATCH']);

/** The Content-Length to send. It is `undefined` for no content, and for a stream whose length is not known. */
export function lengthToSend({ method, headers, body }: PipelineRequest): number | undefined {
  const declared = firstHeader(headers, 'content-length');
  if (body === undefined) return declared !== undefined || METHODS_WITH_CONTENT.has(method) ? 0 : undefined;
  if (declared === undefined) return Buffer.isBuffer(body) ? body.length : undefined;
  if (!/^\d{1,15}$/.test(declared) || (Buffer.isBuffer(body) && body.length !== Number(declared)))
    throw wrongLength();
  return Number(declared);
}

/** The request's body, held to `length` if it has one. */
export async function* piecesOf(exchange: Exchange, length: number | undefined): AsyncGenerator<Buffer> {
  const { body = EMPTY_BODY } = exchange.request;
  let size = 0;
  try {
    for await (const chunk of Buffer.isBuffer(body) ? [body] : body) {
      const bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
      size += bytes.length;
      if (size > (length ?? Infinity)) break;
      for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
        exchange.noteProgress();
        yield bytes.subarray(offset, offset + PIECE_BYTES);
      }
    }
  } catch (cause) {
    throw new CachescopeError('INVALID_INPUT', `The request body could not be read: ${messageOf(cause)}.`, {
      cause,
    });
  }
  if (size !== (length ?? size)) throw wrongLength();
}

/** Resolves when `destination` has room again, or is closed. */
export function drained(destination: Writable): Promise<void> {
  return new Promise((resolve) => {
    if (destination.destroyed) return resolve();
    const proceed = (): void => {
      destination.off('drain', proceed).off('close', proceed);
      resolve();
    };
    destination.on('drain', proceed).on('close', proceed);
  });
}

function wrongLength(): CachescopeError {
  return new CachescopeError(
    'INVALID_INPUT',
    'The request cannot be sent: its Content-Length is not the length of its body. Leave that header out.',
  );
}
