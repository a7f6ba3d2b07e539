import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { CachescopeError } from '../../../../shared/errors.ts';
import { firstHeader } from '../../../../shared/headers.ts';
import { toStream } from '../../../client/body.ts';
import { decodeBody } from '../../../client/decoding/decoding.ts';
import type { Body } from '../../../store/store.ts';
import type { Folder } from '../../foreign/folder.ts';
import type { ForeignRecord } from '../../foreign/format.ts';
import { readResponseInfo } from './response-info.ts';

// What Chromium's three backends have in common: a key, a response's metadata, and a body that may be in parts.

const READ_ONLY =
  'Cachescope does not change Chromium’s cache. Clear it in the browser or the app that owns it.';
export const UNABLE = { delete: READ_ONLY, expire: READ_ONLY };

/** Bytes of a resource from `offset` on. Media and other range requests are stored in many. */
export interface Part {
  offset: number;
  length: number;
  read(): Body;
}

export interface ChromiumEntry {
  key: string;
  metadata: Buffer;
  parts: Part[];
}

export function describeEntry({ key, metadata, parts }: ChromiumEntry): Omit<ForeignRecord, 'ref'> {
  if (metadata.length === 0)
    return {
      ...requestOf(key),
      bodyForm: 'absent',
      problem: 'The browser stored no response in this entry.',
    };
  const { head, isTruncated, isDecoded } = readResponseInfo(metadata);
  const size = parts.reduce((sum, { length }) => sum + length, 0);
  const record = { ...requestOf(key), ...head, size };
  if (head.status === 206 && size === 0) return { ...record, bodyForm: 'absent' };
  const whole = Number(firstHeader(head.headers, 'content-range')?.split('/')[1]);
  return {
    ...record,
    bodyForm: isDecoded ? 'decoded' : 'received',
    caveat:
      head.status === 206 && size !== whole
        ? `Only a part of the resource is stored: ${describeRanges(parts)}.`
        : undefined,
    problem: isTruncated
      ? 'The download was interrupted, so only the start of the body is stored.'
      : undefined,
  };
}

export function bodyOfEntry({ metadata, parts }: ChromiumEntry): Body {
  const ordered = parts.toSorted((a, b) => a.offset - b.offset);
  if (rangesOf(ordered).length > 1)
    throw new CachescopeError(
      'NOT_SUPPORTED',
      `The stored parts have gaps between them, so they make no body. They are ${describeRanges(ordered)}.`,
    );
  async function* chunks(): AsyncGenerator<Buffer> {
    for (const part of ordered) yield* toStream(part.read());
  }
  const stored =
    ordered.length === 1 && ordered[0] ? ordered[0].read() : Readable.from(chunks(), { objectMode: false });
  return readResponseInfo(metadata).isZstd ? decodeBody(stored, ['zstd']) : stored;
}

/** Adjacent parts are one range. */
function rangesOf(parts: readonly Part[]): { first: number; end: number }[] {
  const ranges: { first: number; end: number }[] = [];
  for (const { offset, length } of parts.toSorted((a, b) => a.offset - b.offset)) {
    const last = ranges.at(-1);
    if (last?.end === offset) last.end += length;
    else ranges.push({ first: offset, end: offset + length });
  }
  return ranges;
}

function describeRanges(parts: readonly Part[]): string {
  const ranges = rangesOf(parts).map(({ first, end }) => `${first}–${end - 1}`);
  return `bytes ${ranges.slice(0, 5).join(', ')}${ranges.length > 5 ? ' and more' : ''}`;
}

/** A key is `CREDENTIALS/UPLOAD/_dk_SITE SITE URL`. Older ones lack parts, and only a POST has an upload. */
function requestOf(key: string): Pick<ForeignRecord, 'url' | 'method'> {
  const [, upload = '0', rest = ''] = /^(?:(?:\d+\/)?(\d+)\/)?(.*)$/s.exec(key) ?? [];
  const url = rest.startsWith('_dk_') ? rest.slice(rest.lastIndexOf(' ') + 1) : rest;
  return URL.canParse(url) ? { url, method: upload === '0' ? 'GET' : 'POST' } : {};
}

/** Compiled scripts and shaders are kept in the same kinds of files. An empty cache is known by its name alone. */
export function isHttpCache(folder: Folder, records: Iterable<ForeignRecord | undefined>): boolean {
  let looked = 0;
  for (const record of records) {
    if (record?.status !== undefined) return true;
    if (++looked >= 20) break;
  }
  return /^Cache(_Data)?$/i.test(basename(folder.path));
}

export function markerOf(folder: Folder): Buffer {
  return folder.stat('index') ? folder.use('index', ({ read }) => read(0, 8)) : Buffer.alloc(0);
}
