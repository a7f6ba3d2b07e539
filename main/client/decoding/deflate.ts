// The gzip and zlib wrappers are read here, since Node's own readers fail on bytes after them or on a missing checksum.

import zlib from 'node:zlib';
import { codeOf } from '../../../shared/errors.ts';
import type { ByteReader, Chunks } from './byte-reader.ts';
import { decompress } from './byte-reader.ts';

type Note = (text: string) => void;

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 8);
/** RFC 1952 §2.3.1. */
const GZIP_FLAGS = { headerChecksum: 2, extra: 4, name: 8, comment: 16 };
/** An empty stored block, with which a compressor says that it has handed over all that it had. */
const FLUSH_MARK = Buffer.of(0, 0, 0xff, 0xff);
const NO_CHECKSUM = 'The compressed body lacks its checksum.';

/** Some servers send a zlib stream under this name. */
export async function* gunzip(input: ByteReader, note: Note): Chunks {
  if (hasZlibHeader(await input.peek(2))) return yield* unzlib(input, note);
  if (!(await isAtMember(input))) throw new Error('incorrect header check');
  do yield* member(input, note);
  while (await isAtMember(input));
}

/** "deflate" should have a zlib wrapper, but some servers leave it off (RFC 9110 §8.4.1.2), or send gzip. */
export async function* inflate(input: ByteReader, note: Note): Chunks {
  const isWrapped = hasZlibHeader(await input.peek(2)) || (await isAtMember(input));
  yield* isWrapped ? gunzip(input, note) : inflateRaw(input, note);
}

async function isAtMember(input: ByteReader): Promise<boolean> {
  return GZIP_MAGIC.equals(await input.peek(GZIP_MAGIC.length));
}

async function* member(input: ByteReader, note: Note): Chunks {
  const flags = (await input.take(10)).readUInt8(3);
  if (flags & GZIP_FLAGS.extra) await input.take((await input.take(2)).readUInt16LE());
  if (flags & GZIP_FLAGS.name) await skipText(input);
  if (flags & GZIP_FLAGS.comment) await skipText(input);
  if (flags & GZIP_FLAGS.headerChecksum) await input.take(2);
  let [checksum, size] = [0, 0];
  for await (const chunk of inflateRaw(input, note)) {
    checksum = zlib.crc32(chunk, checksum);
    size += chunk.length;
    yield chunk;
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum);
  trailer.writeUInt32LE(size >>> 0, 4);
  await checkTrailer(input, trailer, note);
}

async function skipText(input: ByteReader): Promise<void> {
  for (let chunk = await input.next(); chunk; chunk = await input.next()) {
    if (chunk.includes(0)) return input.unread(chunk.subarray(chunk.indexOf(0) + 1));
  }
}

async function* unzlib(input: ByteReader, note: Note): Chunks {
  await input.take(2);
  let checksum = 1;
  for await (const chunk of inflateRaw(input, note)) {
    checksum = adler32(chunk, checksum);
    yield chunk;
  }
  const trailer = Buffer.alloc(4);
  trailer.writeUInt32BE(checksum);
  await checkTrailer(input, trailer, note);
}

/** The data has said itself that it is complete, so a missing trailer loses nothing. A wrong one means damage. */
async function checkTrailer(input: ByteReader, expected: Buffer, note: Note): Promise<void> {
  const given = await input.takeUpTo(expected.length);
  if (!given.equals(expected.subarray(0, given.length))) throw new Error('its checksum is wrong');
  if (given.length < expected.length) note(NO_CHECKSUM);
}

async function* inflateRaw(input: ByteReader, note: Note): Chunks {
  try {
    yield* decompress(input, zlib.createInflateRaw());
  } catch (error) {
    if (codeOf(error) !== 'Z_BUF_ERROR' || !input.tail.equals(FLUSH_MARK)) throw error;
    note('The server flushed the compressed body and never finished it, so there may have been more.');
  }
}

/** RFC 1950 §2.2: method 8, and a check value that makes the first two bytes a multiple of 31. */
function hasZlibHeader(start: Buffer): boolean {
  return start.length >= 2 && (start.readUInt8(0) & 0x8f) === 8 && start.readUInt16BE(0) % 31 === 0;
}

/** RFC 1950 §8.2. zlib's chunks are short enough for the sums to stay exact until the end. */
function adler32(chunk: Buffer, checksum: number): number {
  let [low, high] = [checksum & 0xffff, checksum >>> 16];
  for (const byte of chunk) {
    low += byte;
    high += low;
  }
  return (high % 65521) * 0x10000 + (low % 65521);
}
