import zlib from 'node:zlib';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { plural } from '../../../shared/format.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { getHeader, tokenList } from '../../../shared/headers.ts';
import { FailedToDecompressContent } from '../../../shared/http-errors.ts';
import type { Body } from '../../store/store.ts';
import { mapStream, tooLarge, toStream } from '../body.ts';
import type { Chunks } from './byte-reader.ts';
import { ByteReader, decompress } from './byte-reader.ts';
import { gunzip, inflate } from './deflate.ts';
import { unzstd } from './zstd.ts';

export const DEFAULT_MAX_DECODED_BYTES = 256_000_000;
/** Real responses have one coding, rarely two. Many more only serve to burn time. */
const MAX_CODINGS = 5;
/** Up to this size, decoding in one step is quicker than a stream and holds nothing up. */
const MAX_AT_ONCE_BYTES = 1024 * 1024;

/** Reads one compressed stream from the front of `input`, and leaves what follows it. */
type Decoder = (input: ByteReader, note: (text: string) => void) => Chunks;

const DECODERS: Record<string, Decoder> = {
  gzip: gunzip,
  'x-gzip': gunzip,
  deflate: inflate,
  br: (input) => decompress(input, zlib.createBrotliDecompress()),
  zstd: unzstd,
};

/** The codings of a body in the order applied, or none if one is unknown and the body must stay as it is. */
export function contentCodings(headers: HeaderList): string[] {
  const codings = tokenList(getHeader(headers, 'content-encoding')).filter(
    (coding) => coding !== 'identity' && coding !== 'none',
  );
  return codings.every((coding) => Object.hasOwn(DECODERS, coding)) ? codings : [];
}

/** Removes `codings`. The stream fails as soon as any layer grows past `maxBytes`. `note` hears of harmless faults. */
export function decodeBody(
  body: Body,
  codings: readonly string[],
  maxBytes = DEFAULT_MAX_DECODED_BYTES,
  note: (text: string) => void = () => {},
): Body {
  if (codings.length === 0) return body;
  return (
    decodeAtOnce(body, codings, maxBytes) ??
    mapStream(toStream(body), async function* (source) {
      if (codings.length > MAX_CODINGS)
        throw undecodable(`it has ${codings.length} codings, and the limit is ${MAX_CODINGS}`);
      yield* codings.reduceRight(
        (chunks: Chunks, coding) => decodeLayer(chunks, coding, maxBytes, note),
        source,
      );
    })
  );
}

/** The usual case: a small, faultless body in gzip. Any other is left to the stream, which says what is wrong. */
function decodeAtOnce(body: Body, codings: readonly string[], maxBytes: number): Buffer | undefined {
  if (!Buffer.isBuffer(body) || codings.join() !== 'gzip' || body.length < 18) return undefined;
  // The last four bytes of a lone member are its decoded size.
  const size = body.readUInt32LE(body.length - 4);
  if (size === 0 || size > Math.min(maxBytes, MAX_AT_ONCE_BYTES)) return undefined;
  try {
    const decoded = zlib.gunzipSync(body, { maxOutputLength: size, chunkSize: size + 64 });
    return decoded.length === size ? decoded : undefined;
  } catch {
    return undefined;
  }
}

async function* decodeLayer(
  encoded: Chunks,
  coding: string,
  maxBytes: number,
  note: (text: string) => void,
): Chunks {
  const input = new ByteReader(encoded);
  // The answer to a HEAD names a coding and has no bytes.
  if ((await input.peek(1)).length === 0) return;
  let size = 0;
  try {
    for await (const chunk of DECODERS[coding]?.(input, note) ?? []) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      yield chunk;
    }
  } catch (error) {
    throw input.hasFailed || error instanceof CachescopeError
      ? error
      : undecodable(`it is not valid ${coding} (${messageOf(error)})`, error);
  }
  // Read to the true end, since only then is the body known to be whole, and stored.
  let trailing = 0;
  for (let chunk = await input.next(); chunk; chunk = await input.next()) {
    trailing += chunk.length;
    if (trailing > maxBytes) throw tooLarge(maxBytes);
  }
  if (trailing > 0)
    note(
      `The body has ${plural(trailing, 'byte')} after the end of its ${coding} data, which ${trailing === 1 ? 'was' : 'were'} left out.`,
    );
}

function undecodable(why: string, cause?: unknown): CachescopeError {
  return new FailedToDecompressContent(
    `The body cannot be decompressed: ${why}. Send "Accept-Encoding: identity" to ask for it uncompressed.`,
    cause,
  );
}
