import { crc32 } from 'node:zlib';
import type { OpenFile } from '../../foreign/folder.ts';
import { damaged } from '../file-record.ts';
import { checkHeadSize } from '../http-head.ts';

const HEADER_MAGIC = 0xfcfb6d1ba7725c30n;
const TRAILER_MAGIC = 0xf4fa6f45970d41d8n;
const HEADER_BYTES = 24;
const TRAILER_BYTES = 24;
const KEY_DIGEST_BYTES = 32;
const HAS_CRC = 1;
const HAS_KEY_DIGEST = 2;

const RANGE_MAGIC = 0xeb97bf016553676bn;
const RANGE_HEADER_BYTES = 32;

interface Trailer {
  crc?: number;
  hasKeyDigest: boolean;
  streamBytes: number;
}

interface EntryFile {
  key: string;
  metadata: Buffer;
  body: { start: number; length: number; crc?: number };
}

/** Entry files and the `index` marker start alike. */
export function hasSimpleMagic(start: Buffer): boolean {
  return start.length >= 8 && start.readBigUInt64LE() === HEADER_MAGIC;
}

/** The file is: header, key, body, trailer, metadata, the key's digest, trailer. Only the last trailer has a size. */
export function readEntryFile(file: OpenFile): EntryFile {
  const header = file.read(0, HEADER_BYTES);
  if (header.length < HEADER_BYTES || !hasSimpleMagic(header))
    throw damaged('The file does not start like an entry of Chromium’s simple cache.');
  const keyBytes = header.readUInt32LE(12);
  const bodyStart = HEADER_BYTES + keyBytes;

  const last = readTrailer(file, file.size - TRAILER_BYTES, bodyStart);
  const metadataEnd = file.size - TRAILER_BYTES - (last.hasKeyDigest ? KEY_DIGEST_BYTES : 0);
  const metadataStart = metadataEnd - last.streamBytes;
  const bodyEnd = metadataStart - TRAILER_BYTES;
  const { crc } = readTrailer(file, bodyEnd, bodyStart);
  checkHeadSize(Math.max(keyBytes, last.streamBytes));

  const metadata = file.read(metadataStart, last.streamBytes);
  if (last.crc !== undefined && crc32(metadata) !== last.crc)
    throw damaged('The headers do not match their checksum.');
  return {
    key: file.read(HEADER_BYTES, keyBytes).toString(),
    metadata,
    body: { start: bodyStart, length: bodyEnd - bodyStart, crc },
  };
}

/** A file of ranges is: header, key, and then each range after a header of its own. */
export function readRanges(file: OpenFile): (EntryFile['body'] & { offset: number })[] {
  const ranges = [];
  for (let at = HEADER_BYTES + file.read(0, HEADER_BYTES).readUInt32LE(12); at < file.size; ) {
    const header = file.read(at, RANGE_HEADER_BYTES);
    const [offset, length] = [Number(header.readBigUInt64LE(8)), Number(header.readBigUInt64LE(16))];
    const start = at + RANGE_HEADER_BYTES;
    at = start + length;
    if (header.readBigUInt64LE() !== RANGE_MAGIC || at > file.size)
      throw damaged('The file of its ranges is incomplete.');
    // A range that was partly written again has no checksum.
    ranges.push({ offset, start, length, crc: header.readUInt32LE(24) || undefined });
  }
  return ranges;
}

function readTrailer(file: OpenFile, position: number, earliest: number): Trailer {
  const bytes = position < earliest ? Buffer.alloc(0) : file.read(position, TRAILER_BYTES);
  if (bytes.length < TRAILER_BYTES || bytes.readBigUInt64LE() !== TRAILER_MAGIC)
    throw damaged('The file is incomplete. The browser may still be writing it.');
  const flags = bytes.readUInt32LE(8);
  return {
    crc: flags & HAS_CRC ? bytes.readUInt32LE(12) : undefined,
    hasKeyDigest: (flags & HAS_KEY_DIGEST) !== 0,
    streamBytes: bytes.readUInt32LE(16),
  };
}
