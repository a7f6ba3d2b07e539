import type { HeaderList } from '../../../../shared/headers.ts';
import { damaged } from '../file-record.ts';
import { headOfLines } from '../http-head.ts';

// The flags of Chromium's net/http/http_response_info.cc.
const VERSION_MASK = 0xff;
const VERSION = 3;
const TRUNCATED = 1 << 12;
const HAS_EXTRA_FLAGS = 1 << 31;
const USED_SHARED_DICTIONARY = 1;
const HAS_ORIGINAL_RESPONSE_TIME = 1 << 2;
const BODY_IS_ZSTD = 1 << 4;

const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const MAX_DATE_MS = 8.64e15;

interface ResponseInfo {
  head: {
    status: number;
    statusText: string;
    httpVersion?: string;
    headers: HeaderList;
    requestedAt?: number;
    storedAt?: number;
  };
  /** The download stopped early, and the browser means to resume it. */
  isTruncated: boolean;
  /** A dictionary coding (dcb, dcz) is removed before the body reaches the cache. */
  isDecoded: boolean;
  /** The cache has compressed the body itself, whatever the headers say. */
  isZstd: boolean;
}

/** Reads the start of a serialised HttpResponseInfo. Certificates and the peer's address follow, unread. */
export function readResponseInfo(metadata: Buffer): ResponseInfo {
  let position = 4;
  function take(length: number): Buffer {
    position += length;
    if (position > metadata.length) throw damaged('The entry does not hold an HTTP response.');
    return metadata.subarray(position - length, position);
  }

  const flags = take(4).readInt32LE();
  if ((flags & VERSION_MASK) !== VERSION)
    throw damaged(`The response has version ${flags & VERSION_MASK}. Cachescope reads version ${VERSION}.`);
  const extraFlags = flags & HAS_EXTRA_FLAGS ? take(4).readInt32LE() : 0;
  const requestedAt = timeOf(take(8));
  const storedAt = timeOf(take(8));
  if (extraFlags & HAS_ORIGINAL_RESPONSE_TIME) take(8);
  const { status, statusText, httpVersion, headers } = headOfLines(
    take(take(4).readUInt32LE()).toString('latin1').split('\0'),
  );
  return {
    head: {
      status,
      statusText,
      // Replies over HTTP/2 and HTTP/3 are filed as "HTTP/1.1 200", without a reason phrase.
      httpVersion: statusText === '' ? undefined : httpVersion,
      headers,
      requestedAt,
      storedAt,
    },
    isTruncated: (flags & TRUNCATED) !== 0,
    isDecoded: (extraFlags & USED_SHARED_DICTIONARY) !== 0,
    isZstd: (extraFlags & BODY_IS_ZSTD) !== 0,
  };
}

/** Microseconds since 1601, where zero means unknown. */
function timeOf(bytes: Buffer): number | undefined {
  const unixMs = Number(bytes.readBigInt64LE() / 1000n) - MS_FROM_1601_TO_1970;
  return unixMs > 0 && unixMs <= MAX_DATE_MS ? unixMs : undefined;
}
