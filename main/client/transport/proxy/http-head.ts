import type { Socket } from 'node:net';
import type { Header, HeaderList } from '../../../../shared/headers.ts';
import { maskHeaders, maskUrl } from '../../../../shared/secrets.ts';
import { readMessage, unexpected } from './read-message.ts';
import type { Trace } from './trace.ts';

const MAX_HEAD_BYTES = 64 * 1024;

export interface ResponseHead {
  status: number;
  statusText: string;
  headers: HeaderList;
}

export interface RequestHead {
  method: string;
  target: string;
  headers: HeaderList;
}

/** Sends a request without a body, and reads up to the end of the final response's headers. */
export async function exchangeHeads(
  socket: Socket,
  { method, target, headers }: RequestHead,
  trace: Trace,
): Promise<ResponseHead> {
  trace.log('sent', headText(`${method} ${maskUrl(target)} HTTP/1.1`, maskHeaders(headers)).join('\n'));
  socket.write(`${headText(`${method} ${target} HTTP/1.1`, headers).join('\r\n')}\r\n\r\n`, 'latin1');
  for (;;) {
    const head = parseHead(await readMessage(socket, headLength));
    trace.log('received', headText(statusLine(head), maskHeaders(head.headers)).join('\n'));
    trace.sawHeaders(head.headers);
    if (head.status >= 200) return head;
  }
}

export function statusLine({ status, statusText }: ResponseHead): string {
  return `${status} ${statusText}`.trimEnd();
}

function headText(firstLine: string, headers: HeaderList): string[] {
  return [firstLine, ...headers.map(([name, value]) => `${name}: ${value}`)];
}

function headLength(start: Buffer): number | undefined {
  const text = start.toString('latin1');
  if (!'HTTP/'.startsWith(text.slice(0, 5))) throw unexpected(start);
  const end = /\r?\n\r?\n/.exec(text);
  if (end !== null) return end.index + end[0].length;
  if (start.length > MAX_HEAD_BYTES) throw new Error('it sent more header bytes than the limit of 64 KiB');
  return undefined;
}

function parseHead(bytes: Buffer): ResponseHead {
  const [first = '', ...lines] = bytes
    .toString('latin1')
    .trimEnd()
    .split(/\r?\n(?![ \t])/);
  const [, status, statusText = ''] = /^HTTP\/[\d.]+ +(\d{3})(?: (.*))?$/.exec(first) ?? [];
  if (status === undefined) throw unexpected(bytes);
  const headers = lines.flatMap((line): Header[] => {
    const colon = line.indexOf(':');
    return colon > 0
      ? [
          [
            line.slice(0, colon),
            line
              .slice(colon + 1)
              .replace(/\r?\n/g, '')
              .trim(),
          ],
        ]
      : [];
  });
  return { status: Number(status), statusText, headers };
}
