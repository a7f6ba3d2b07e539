import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { type HeaderList, withHeader } from '../../../shared/headers.ts';
import type { PipelineRequest } from '../messages.ts';

const PIECE_BYTES = 64 * 1024;

interface Upload {
  headers: HeaderList;
  body: Buffer | AsyncIterable<Buffer> | undefined;
}

/** The request's body in pieces, each reported as it is taken, so that a long upload is not mistaken for silence. */
export function uploadOf({ headers, body }: PipelineRequest, onProgress: () => void): Upload {
  if (body === undefined) return { headers, body };
  if (!Buffer.isBuffer(body)) return { headers, body: pieces(body, onProgress) };
  if (body.length <= PIECE_BYTES) return { headers, body };
  return {
    headers: withHeader(headers, 'Content-Length', String(body.length)),
    body: pieces([body], onProgress),
  };
}

async function* pieces(
  chunks: AsyncIterable<Buffer | string> | Buffer[],
  onProgress: () => void,
): AsyncIterable<Buffer> {
  try {
    for await (const chunk of chunks) {
      const bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
      for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
        onProgress();
        yield bytes.subarray(offset, offset + PIECE_BYTES);
      }
    }
  } catch (cause) {
    throw new CachescopeError('INVALID_INPUT', `The request body could not be read: ${messageOf(cause)}.`, {
      cause,
    });
  }
}
