import { formatBytes } from '../../../shared/format.ts';
import type { Header, HeaderList } from '../../../shared/headers.ts';
import { damaged } from './file-record.ts';

/** For the key and the head of one entry. Chromium's longest URL has 2 MB. */
export const MAX_HEAD_BYTES = 4 * 1024 * 1024;

export function checkHeadSize(bytes: number): void {
  if (bytes > MAX_HEAD_BYTES)
    throw damaged(`The key or the headers are larger than the limit of ${formatBytes(MAX_HEAD_BYTES)}.`);
}

/** A status line and header lines, as most caches keep them. */
export function headOfLines([statusLine = '', ...lines]: string[]): {
  status: number;
  statusText: string;
  httpVersion: string;
  headers: HeaderList;
} {
  const [, httpVersion = '', status, statusText = ''] =
    /^HTTP\/(\d(?:\.\d)?) +([1-9]\d\d)(?: (.*))?$/s.exec(statusLine) ?? [];
  if (!status) throw damaged('The response has no status line.');
  return { status: Number(status), statusText, httpVersion, headers: headersOfLines(lines) };
}

export function headersOfLines(lines: string[]): HeaderList {
  return lines.flatMap((line): Header[] => {
    const colon = line.indexOf(':');
    return colon > 0 ? [[line.slice(0, colon).trim(), line.slice(colon + 1).trim()]] : [];
  });
}
