// Frames are told apart here (RFC 8878 §3.1), since Node stops after the first, and in some versions overlooks a cut one.

import zlib from 'node:zlib';
import { EMPTY_BODY } from '../body.ts';
import type { Chunks } from './byte-reader.ts';
import { ByteReader, decompress } from './byte-reader.ts';

const MAGIC = Buffer.of(0x28, 0xb5, 0x2f, 0xfd);
/** What the reference decoder allows. A frame can ask for terabytes. */
const MAX_WINDOW_BYTES = 128 * 1024 * 1024;
const MAX_BLOCK_BYTES = 128 * 1024;
const RUN_LENGTH_BLOCK = 1;

interface FrameHeader {
  bytes: Buffer;
  contentSize: number | undefined;
  hasChecksum: boolean;
}

export async function* unzstd(input: ByteReader): Chunks {
  for (let isFirst = true; ; isFirst = false) {
    const start = await input.peek(4);
    if (start.length === 4 && start.readUInt32LE() >>> 4 === 0x184d2a5) await skipFrame(input);
    else if (start.length > 0 && start.equals(MAGIC.subarray(0, start.length))) yield* frame(input);
    else if (isFirst) throw new Error('it does not start with a frame');
    else return;
  }
}

async function skipFrame(input: ByteReader): Promise<void> {
  for (let left = (await input.take(8)).readUInt32LE(4); left > 0; left -= MAX_BLOCK_BYTES) {
    await input.take(Math.min(left, MAX_BLOCK_BYTES));
  }
}

async function* frame(input: ByteReader): Chunks {
  const header = await readHeader(input);
  const pieces = piecesOfFrame(input, header);
  let size = 0;
  const decoder = zlib.createZstdDecompress?.();
  for await (const chunk of decoder
    ? decompress(new ByteReader(pieces), decoder)
    : decodeInScript(pieces, header)) {
    size += chunk.length;
    yield chunk;
  }
  if (size !== (header.contentSize ?? size)) throw new Error('a frame is not of the size that it states');
}

async function readHeader(input: ByteReader): Promise<FrameHeader> {
  const descriptor = (await input.peek(5))[4] ?? 0;
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const sizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6] ?? 0;
  const dictionaryBytes = [0, 1, 2, 4][descriptor & 3] ?? 0;
  const bytes = await input.take(5 + (isSingleSegment ? 0 : 1) + dictionaryBytes + sizeBytes);
  const stated = bytes.subarray(bytes.length - sizeBytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  const contentSize = sizeBytes === 0 ? undefined : stated + (sizeBytes === 2 ? 256 : 0);
  const window = bytes.readUInt8(5);
  const windowBytes = isSingleSegment ? stated : 2 ** (10 + (window >> 3)) * (1 + (window & 7) / 8);
  if (windowBytes > MAX_WINDOW_BYTES) throw new Error('it needs a window of more than the limit of 128 MiB');
  return { bytes, contentSize, hasChecksum: (descriptor & 4) !== 0 };
}

/** The header, and then each block. The last piece has the checksum too. */
async function* piecesOfFrame(input: ByteReader, { bytes, hasChecksum }: FrameHeader): Chunks {
  yield bytes;
  for (let isLast = false; !isLast; ) {
    const start = await input.peek(3);
    const block = start.length === 3 ? start.readUIntLE(0, 3) : 0;
    isLast = (block & 1) === 1;
    if (block >> 3 > MAX_BLOCK_BYTES) throw new Error('a block is too large');
    const length = ((block >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : block >> 3;
    yield await input.take(3 + length + (isLast && hasChecksum ? 4 : 0));
  }
}

/** For Node 20, whose zlib has no zstd. fzstd does not verify the checksum. */
async function* decodeInScript(pieces: Chunks, { hasChecksum }: FrameHeader): Chunks {
  const { Decompress } = await import('fzstd');
  const hash = hasChecksum ? (await (await import('xxhash-wasm')).default()).create64() : undefined;
  const decoded: Buffer[] = [];
  const decoder = new Decompress((block) => {
    hash?.update(block);
    if (block.length > 0) decoded.push(Buffer.from(block));
  });
  let last: Buffer = EMPTY_BODY;
  for await (const piece of pieces) {
    decoder.push(piece);
    last = piece;
    yield* decoded.splice(0);
  }
  decoder.push(EMPTY_BODY, true);
  if (hash && Number(BigInt.asUintN(32, hash.digest())) !== last.readUInt32LE(last.length - 4))
    throw new Error('its checksum is wrong');
  yield* decoded;
}
