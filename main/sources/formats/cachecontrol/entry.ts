import { inflateSync } from 'node:zlib';
import { decode } from '@msgpack/msgpack';
import { formatBytes } from '../../../../shared/format.ts';
import type { Header, HeaderList } from '../../../../shared/headers.ts';
import type { OpenFile } from '../../foreign/folder.ts';
import { unpickle } from '../../pickle/unpickle.ts';
import * as pickled from '../../pickle/values.ts';
import { damaged } from '../file-record.ts';
import { httpVersionOf } from '../python.ts';

/** The most that is decoded at once. A body that leads a cc=4 file, as it usually does, is skipped and not counted. */
const MAX_DECODED_BYTES = 256 * 1024 * 1024;
const MAX_KEYS = 10_000;
const MAX_HEADER_BYTES = 1024 * 1024;

const PREFIX_BYTES = 'cc=4,'.length;

/** In hex: `cc=4,`, a map, "response", a map, "body", and a binary's marker and length of 1, 2 or 4 bytes. */
const LEADING_BODY = /^(63633d342c8.a8726573706f6e73658.a4626f6479)(c4.{2}|c5.{4}|c6.{8})/;
const LEADING_BODY_BYTES = 26;
const EMPTY_BINARY = Buffer.of(0xc4, 0);

/** A body that was left in its file. */
interface Span {
  start: number;
  length: number;
}

export interface Entry {
  status: number;
  statusText?: string;
  httpVersion?: string;
  headers: HeaderList;
  /** The request's values of the headers that Vary names. */
  requestHeaders: HeaderList;
  body: Buffer | Span;
}

export function readEntry(file: OpenFile): Entry {
  const start = file.read(0, LEADING_BODY_BYTES);
  const version = /^cc=(\d+),/.exec(start.toString('latin1'))?.[1];
  switch (version) {
    case '1':
      return entryOf(unpickle(readFrom(file, PREFIX_BYTES)), 'utf8');
    case '2': {
      const json = inflateSync(readFrom(file, PREFIX_BYTES), { maxOutputLength: MAX_DECODED_BYTES });
      return entryOf(JSON.parse(json.toString()), 'base64');
    }
    case '4':
      return readPacked(file, start);
    case '3':
      throw damaged('The entry has version cc=3, which CacheControl itself no longer reads.');
    case undefined:
      throw damaged('The file does not start with a CacheControl version, such as cc=4.');
    default:
      throw damaged(`The entry has version cc=${version}. Cachescope reads cc=1, cc=2 and cc=4.`);
  }
}

/** Decodes around a leading body, so that listing a cache of large wheels reads none of them. */
function readPacked(file: OpenFile, start: Buffer): Entry {
  const [whole, keys, binary] = LEADING_BODY.exec(start.toString('hex')) ?? [];
  if (!whole || !keys || !binary) return entryOf(unpack(readFrom(file, PREFIX_BYTES)), 'utf8');

  const body = { start: whole.length / 2, length: Number.parseInt(binary.slice(2), 16) };
  if (body.start + body.length >= file.size) throw damaged('The file ends before the response’s headers.');
  const before = start.subarray(PREFIX_BYTES, keys.length / 2);
  const after = readFrom(file, body.start + body.length);
  return { ...entryOf(unpack(Buffer.concat([before, EMPTY_BINARY, after])), 'utf8'), body };
}

function readFrom(file: OpenFile, position: number): Buffer {
  if (file.size - position > MAX_DECODED_BYTES)
    throw damaged(`The entry is larger than the limit of ${formatBytes(MAX_DECODED_BYTES)}.`);
  return file.read(position, file.size);
}

/** An entry has no arrays, so counting keys bounds its nesting too. */
function unpack(bytes: Buffer): unknown {
  let keyCount = 0;
  return decode(bytes, {
    maxArrayLength: 0,
    mapKeyConverter(key) {
      if (++keyCount > MAX_KEYS) throw damaged(`The entry has more than ${MAX_KEYS} fields.`);
      return textOf(key, 'utf8');
    },
  });
}

/** How a version writes its strings. */
type Encoding = 'utf8' | 'base64';

function entryOf(data: unknown, encoding: Encoding): Entry {
  const fields = fieldsOf(data);
  const response = fieldsOf(fields.get('response'));
  const [status, version, reason] = ['status', 'version', 'reason'].map((name) => response.get(name));
  if (typeof status !== 'number' || !/^[1-9]\d\d$/.test(String(status)))
    throw damaged('The entry has no valid status.');
  return {
    status,
    statusText: reason == null ? undefined : textOf(reason, encoding),
    httpVersion: httpVersionOf(version),
    headers: headersOf(response.get('headers'), encoding),
    requestHeaders: headersOf(fields.get('vary') ?? {}, encoding),
    body: bytesOf(response.get('body') ?? '', encoding),
  };
}

/** A null stands for a header that the request did not have. */
function headersOf(data: unknown, encoding: Encoding): HeaderList {
  const headers: Header[] = [];
  let totalBytes = 0;
  for (const [name, value] of fieldsOf(data)) {
    if (value === null) continue;
    const text = textOf(value, encoding);
    totalBytes += name.length + text.length;
    if (totalBytes > MAX_HEADER_BYTES)
      throw damaged(`The headers are larger than the limit of ${formatBytes(MAX_HEADER_BYTES)}.`);
    headers.push([textOf(name, encoding), text]);
  }
  return headers;
}

function fieldsOf(data: unknown): Map<string, unknown> {
  if (data instanceof Map || data instanceof pickled.PickleObject) return pickled.fieldsOf(data);
  if (typeof data === 'object' && data !== null && Object.getPrototypeOf(data) === Object.prototype)
    return new Map(Object.entries(data));
  throw damaged('The entry does not hold a response.');
}

function textOf(value: unknown, encoding: Encoding): string {
  return typeof value === 'string' && encoding === 'utf8' ? value : bytesOf(value, encoding).toString();
}

function bytesOf(value: unknown, encoding: Encoding): Buffer {
  if (typeof value === 'string') return Buffer.from(value, encoding);
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  const bytes = value instanceof pickled.PickleObject ? pickled.bytesOf(value) : undefined;
  if (bytes) return bytes;
  throw damaged('A field of the entry is not text.');
}
