import { pipeline, Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { getHeader, type HeaderList, tokenList } from '../../shared/headers.ts';
import { FailedToDecompressContent } from '../../shared/http-errors.ts';
import type { Body } from '../store/store.ts';
import { mapStream, tooLarge, toStream } from './body.ts';

export const DEFAULT_MAX_DECODED_BYTES = 256_000_000;

/** Real responses have one coding, rarely two. Many more only serve to burn time. */
const MAX_CODINGS = 5;

type Chunks = AsyncIterable<Buffer>;

/** Each decoder is given the first bytes, to look at, and then all of them. */
const DECODERS: Record<string, (start: Buffer, chunks: Chunks) => Chunks> = {
  gzip: (_, chunks) => through(chunks, zlib.createGunzip()),
  'x-gzip': (_, chunks) => through(chunks, zlib.createGunzip()),
  // "deflate" should have a zlib wrapper, but some servers leave it off (RFC 9110 §8.4.1.2).
  deflate: (start, chunks) =>
    through(chunks, hasZlibHeader(start) ? zlib.createInflate() : zlib.createInflateRaw()),
  br: (_, chunks) => through(chunks, zlib.createBrotliDecompress()),
  zstd: (_, chunks) =>
    zlib.createZstdDecompress ? through(chunks, zlib.createZstdDecompress()) : unzstd(chunks),
};

/** The codings of a body in the order applied, or none if one is unknown and the body must stay as it is. */
export function contentCodings(headers: HeaderList): string[] {
  const codings = tokenList(getHeader(headers, 'content-encoding')).filter((coding) => coding !== 'identity');
  return codings.every((coding) => Object.hasOwn(DECODERS, coding)) ? codings : [];
}

/** Removes `codings`. The stream fails as soon as any layer grows past `maxBytes`. */
export function decodeBody(
  body: Body,
  codings: readonly string[],
  maxBytes = DEFAULT_MAX_DECODED_BYTES,
): Body {
  if (codings.length === 0) return body;
  return mapStream(toStream(body), async function* (source) {
    if (codings.length > MAX_CODINGS)
      throw undecodable(`it has ${codings.length} codings, and the limit is ${MAX_CODINGS}`);
    yield* codings.reduceRight((chunks: Chunks, coding) => decodeLayer(chunks, coding, maxBytes), source);
  });
}

async function* decodeLayer(encoded: Chunks, coding: string, maxBytes: number): Chunks {
  const { start, all } = await peek(encoded, 2);
  // The answer to a HEAD names a coding and has no bytes.
  if (start.length === 0) return;
  let size = 0;
  try {
    for await (const chunk of DECODERS[coding]?.(start, all) ?? all) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      yield chunk;
    }
  } catch (error) {
    const isFromSource =
      error instanceof CachescopeError ||
      !(error instanceof Error) ||
      /^(Abort|Timeout)Error$/.test(error.name);
    throw isFromSource ? error : undecodable(`it is not valid ${coding} (${messageOf(error)})`, error);
  }
}

async function peek(chunks: Chunks, length: number): Promise<{ start: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < length) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): Chunks {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, all: all() };
}

/** Ends only when `chunks` has: zlib finishes early, and the cache stores a body only at its true end. */
async function* through(chunks: Chunks, decoder: Transform): Chunks {
  const fed = new Promise((resolve) => pipeline(Readable.from(chunks), decoder, resolve));
  try {
    yield* decoder.iterator({ destroyOnReturn: false });
    await fed;
  } finally {
    decoder.destroy();
  }
}

/** RFC 1950 §2.2: method 8, and a check value that makes the first two bytes a multiple of 31. */
function hasZlibHeader(start: Buffer): boolean {
  return start.length >= 2 && (start.readUInt8(0) & 0x0f) === 8 && start.readUInt16BE(0) % 31 === 0;
}

/** For Node 20, whose zlib has no zstd. */
async function* unzstd(chunks: Chunks): Chunks {
  const { Decompress } = await import('fzstd');
  const decoded: Buffer[] = [];
  const decoder = new Decompress((block) => decoded.push(Buffer.from(block)));
  // Four bytes can stand for 128 KiB, so small steps keep a bomb from outrunning the limit.
  const stepBytes = 1024;
  for await (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; offset += stepBytes) {
      decoder.push(chunk.subarray(offset, offset + stepBytes));
      yield* decoded.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* decoded;
}

function undecodable(why: string, cause?: unknown): CachescopeError {
  return new FailedToDecompressContent(
    `The body cannot be decompressed: ${why}. Send "Accept-Encoding: identity" to ask for it uncompressed.`,
    cause,
  );
}
