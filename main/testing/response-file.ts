import { CachescopeError } from '../../shared/errors.ts';
import { firstHeader, type Header, type HeaderList, isToken, withoutHeaders } from '../../shared/headers.ts';
import type { MockResponse } from '../client/mock-response.ts';
import { byteOrderMark, decodeAs } from '../content/charset.ts';

const MAX_HEAD_BYTES = 64 * 1024;

const LINE_BREAK = /\r\n|\n|\r/;
const BLANK_LINE = /\r?\n[ \t]*\r?\n|\r[ \t]*\r(?!\n)/;

/** Reads headers with a `status:` line, a blank line, and a body whose bytes are kept. */
export function parseResponseFile(saved: Buffer, path: string): MockResponse {
  const wideCharset = utf16Charset(saved);
  const bytes = wideCharset ? Buffer.from(decodeAs(saved, wideCharset)) : withoutUtf8Mark(saved);
  const { head, body } = split(bytes, path);
  const lines = parseHead(head, path);
  const [, status, reason] = /^([1-9]\d\d)(?:\s+(.+))?$/.exec(firstHeader(lines, 'status') ?? '') ?? [];
  if (status === undefined)
    throw malformed(path, 'it has no status. Start it with a line like "status: 200"');
  const headers = withoutHeaders(lines, ['status']);
  return { status: Number(status), reason, headers: wideCharset ? headers.map(asUtf8) : headers, body };
}

/** A file starts with an ASCII letter, so a zero byte gives UTF-16 away even without a mark. */
function utf16Charset(bytes: Buffer): string | undefined {
  const marked = byteOrderMark(bytes);
  if (marked !== undefined) return marked === 'utf-8' ? undefined : marked;
  if (bytes[0] === 0) return 'utf-16be';
  return bytes[1] === 0 ? 'utf-16le' : undefined;
}

function withoutUtf8Mark(bytes: Buffer): Buffer {
  return byteOrderMark(bytes) === 'utf-8' ? withoutUtf8Mark(bytes.subarray(3)) : bytes;
}

function asUtf8([name, value]: Header): Header {
  return [name, /^content-type$/i.test(name) ? value.replace(/(charset=)[^;]*/i, '$1utf-8') : value];
}

function split(bytes: Buffer, path: string): { head: string; body: Buffer } {
  // Latin-1, as on the wire: one character is one byte.
  const start = bytes.toString('latin1', 0, MAX_HEAD_BYTES);
  const leading = start.length - start.trimStart().length;
  const blank = BLANK_LINE.exec(start.slice(leading));
  if (blank === null && bytes.length > MAX_HEAD_BYTES)
    throw malformed(path, 'its first 64 KiB have no blank line. Put one after the headers');
  const headEnd = blank ? leading + blank.index : start.length;
  return { head: start.slice(0, headEnd), body: bytes.subarray(headEnd + (blank?.[0].length ?? 0)) };
}

function parseHead(head: string, path: string): HeaderList {
  const headers: [string, string][] = [];
  for (const [index, line] of head.split(LINE_BREAK).entries()) {
    const text = line.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
    if (text === '') continue;
    const last = headers.at(-1);
    if (last && /^[ \t]/.test(line)) {
      last[1] += last[1] === '' ? text : ` ${text}`;
      continue;
    }
    // A file saved with `curl -i` starts with a status line.
    const field = last ? text : text.replace(/^HTTP\/[\d.]+ /i, 'status:');
    const [, name = '', value = ''] = /^([^:\s]*)[ \t]*:[ \t]*(.*)$/.exec(field) ?? [];
    if (!isToken(name))
      throw malformed(path, `line ${index + 1} is not "Name: value". Put a blank line before the body`);
    headers.push([name, value]);
  }
  return headers;
}

function malformed(path: string, problem: string): CachescopeError {
  return new CachescopeError('INVALID_INPUT', `${path} is not a response file: ${problem}.`);
}
