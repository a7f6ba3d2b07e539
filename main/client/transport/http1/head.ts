import type { Header, HeaderList } from '../../../../shared/headers.ts';
import { isToken, withoutControls } from '../../../../shared/headers.ts';
import type { ResponseHead } from '../../messages.ts';
import { MalformedResponse, unexpected } from '../failures.ts';

// Reads a response's head as leniently as curl and Python's requests do. Each departure from RFC 9112 is noted.

/** As much as curl takes. Interim responses count toward it. */
export const MAX_HEAD_BYTES = 300 * 1024;

export type Note = (text: string) => void;

const STATUS_LINE = /^[ \t]*HTTP\/(\d+(?:\.\d+)?)[ \t]+([1-9]\d\d)(?!\d)(.*)$/is;
const TIDY_STATUS_LINE = /^HTTP\/1\.[01] \d{3}(?: [\t\x20-\x7e\x80-\xff]*)?$/;
const CONTROL_CHARACTER = /[^\t\x20-\x7e\x80-\xff]/;
export const LF = 0x0a;
export const CR = 0x0d;

/** The length of the head that `bytes` start with, once its blank line is among them. It looks from `from` on. */
export function headLength(bytes: Buffer, from = 0): number | undefined {
  for (let end = bytes.indexOf(LF, from); end !== -1; end = bytes.indexOf(LF, end + 1)) {
    let before = end - 1;
    while (bytes[before] === CR) before--;
    if (bytes[before] === LF) return end + 1;
  }
  return undefined;
}

/** Whether more bytes could make a status line of `start`. */
export function mayBeHead(start: Buffer): boolean {
  return 'HTTP/'.startsWith(start.toString('latin1', 0, 16).trimStart().slice(0, 5).toUpperCase());
}

export function headTooLarge(): MalformedResponse {
  return new MalformedResponse('it sent more headers and interim responses than the limit of 300 KiB');
}

export function parseHead(bytes: Buffer, note: Note): ResponseHead {
  const text = bytes.toString('latin1');
  const isTidy = !/(?<!\r)\n|\r\r\n/.test(text);
  if (!isTidy) note('The response has line ends other than CRLF.');
  const [first = '', ...lines] = isTidy ? text.split('\r\n') : text.split(/(?<!\r)\r*\n/);
  const [, version, status, phrase = ''] = STATUS_LINE.exec(first) ?? [];
  if (status === undefined) throw unexpected(bytes);
  if (!TIDY_STATUS_LINE.test(first)) note('The response’s status line is malformed.');
  return {
    status: Number(status),
    statusText: trimmed(withoutControls(phrase)),
    httpVersion: Number(version) <= 1 ? '1.0' : '1.1',
    headers: parseFields(lines, note),
  };
}

function parseFields(lines: readonly string[], note: Note): Header[] {
  const headers: Header[] = [];
  let mayContinue = false;
  for (const line of lines) {
    if (line === '') break;
    const last = headers.at(-1);
    if (last && mayContinue && isBlank(line.charCodeAt(0))) {
      // RFC 9112 §5.2.
      note('The response has a header that is folded over several lines.');
      headers[headers.length - 1] = [last[0], trimmed(`${last[1]} ${fieldValue(line, note)}`)];
      continue;
    }
    const colon = line.indexOf(':');
    const written = line.slice(0, Math.max(0, colon));
    const name = trimmed(written);
    mayContinue = isToken(name);
    if (!mayContinue) {
      note('The response has a line that is not a header, which was left out.');
      continue;
    }
    if (name !== written) note('The response has white space around the name of a header.');
    // Other clients do not take such a line for framing, and a difference there is how responses get smuggled.
    const isMisspeltFraming = name !== written && /^(?:content-length|transfer-encoding)$/i.test(name);
    headers.push([isMisspeltFraming ? `${IGNORED}${name}` : name, fieldValue(line.slice(colon + 1), note)]);
  }
  return headers;
}

/** Goes before the name of a framing header that was not obeyed. */
export const IGNORED = 'X-Ignored-';

function fieldValue(text: string, note: Note): string {
  if (!CONTROL_CHARACTER.test(text)) return trimmed(text);
  note('The response has a control character in a header.');
  // RFC 9110 §5.5: these two must go, and the others may stay.
  return trimmed(text.replace(/[\0\r]/g, ' '));
}

/** `trim` would also take 0xA0, which ends many a character in UTF-8. */
function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function isBlank(code: number): boolean {
  return code === 0x20 || code === 0x09;
}

/** The bytes of a head that starts with `firstLine`, as Latin-1 text. */
export function formatHead(firstLine: string, headers: HeaderList): string {
  let text = `${firstLine}\r\n`;
  for (const [name, value] of headers) text += `${name}: ${value}\r\n`;
  return `${text}\r\n`;
}
