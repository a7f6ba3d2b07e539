import { formatBytes } from '../../../../shared/format.ts';
import type { Header, HeaderList } from '../../../../shared/headers.ts';
import type { OpenFile } from '../../foreign/folder.ts';
import { damaged } from '../file-record.ts';

const USUAL_HEAD_BYTES = 4096;
const MAX_HEAD_BYTES = 1024 * 1024;
const END_OF_HEAD = '\r\n\r\n';

/** An RFC 2047 word, with the space that parts it from the next one. */
const ENCODED_WORD = /=\?utf-8\?([bq])\?([^?\s]*)\?=(?:\s+(?==\?utf-8\?))?/gi;

export interface Head {
  status: number;
  headers: HeaderList;
  /** The lines that httplib2 adds for itself, whose names start with a dash. */
  annotations: Map<string, string>;
  bodyStart: number;
}

export function readHead(file: OpenFile): Head {
  const start = file.read(0, USUAL_HEAD_BYTES);
  const status = /^status: ([1-9]\d\d)\r\n/.exec(start.toString('latin1', 0, 16))?.[1];
  if (!status) throw damaged('The file does not start with a status line.');

  const bytes = start.includes(END_OF_HEAD) ? start : file.read(0, MAX_HEAD_BYTES);
  const end = bytes.indexOf(END_OF_HEAD);
  if (end < 0)
    throw damaged(
      file.size > MAX_HEAD_BYTES
        ? `The headers are larger than the limit of ${formatBytes(MAX_HEAD_BYTES)}.`
        : 'The file ends within its headers.',
    );

  const unfolded = bytes.toString('utf8', 0, end).replace(/\r\n[ \t]+/g, ' ');
  const lines = unfolded.split('\r\n').slice(1).map(headerOf);
  return {
    status: Number(status),
    headers: lines.filter(([name]) => !name.startsWith('-')),
    annotations: new Map(lines.filter(([name]) => name.startsWith('-'))),
    bodyStart: end + END_OF_HEAD.length,
  };
}

function headerOf(line: string): Header {
  const colon = line.indexOf(':');
  if (colon < 1) throw damaged('A header line has no name.');
  return [line.slice(0, colon), decodeWords(line.slice(colon + 1).trim())];
}

/** Python encodes only values that are not ASCII, so a word that decodes to ASCII is the server's own. */
function decodeWords(value: string): string {
  const decoded = value.replace(ENCODED_WORD, (_, kind: string, text: string) =>
    (kind.toLowerCase() === 'b' ? Buffer.from(text, 'base64') : unquote(text)).toString(),
  );
  return /\P{ASCII}/u.test(decoded) ? decoded : value;
}

function unquote(text: string): Buffer {
  const octets = text
    .replaceAll('_', ' ')
    .replace(/=([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(octets, 'latin1');
}
